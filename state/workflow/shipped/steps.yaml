description: A short model to copy, with an action, a question, a loop and an approval

steps:
  - id: survey
    kind: action
    allows: [shell]
    instructions: Read the code that the task touches, and say what you would change.

  - id: choose
    kind: question
    attended: true
    question: How far should the change go?
    options: [Only what was asked, Tidy what is next to it too]

  - id: improve
    kind: loop
    instructions: Make the change, or the improvement that the person asked for. Say what is different now.

  - id: accept
    attended: true
    needs: [approval]
    back: improve
    instructions: Tell the person what was done, and that it waits for their approval.
