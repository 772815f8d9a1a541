description: Research, locked decisions, a plan of native tasks, and an audit, in three tiers

tiers: { quick: [L3], standard: [L2], full: [L1, L0] }
forbids: [plan-mode]

phases:
  - id: researching
    levels: [standard, full]
    forbids: [edits]
    needs: [output]
    instructions: Read the code and the libraries that this touches. Record what exists, what can be reused, and what is unknown.

  - id: discussing
    levels: [standard, full]
    forbids: [edits]
    needs: [decisions]
    locks: true
    instructions: |
      Settle each open choice. Put those that are the person's to them with ask. Then record all of them as decisions.
      They lock when you move on, and you will build to them.

  - id: architecting
    levels: [full]
    forbids: [edits]
    needs:
      - artifact: .workflow/artifacts/{task}/architecture.md
    instructions: "Write the architecture: the parts, the data, the interfaces between them, and why this shape."

  - id: planning
    levels: [standard, full]
    forbids: [edits]
    needs: [spec]
    instructions: |
      Call spec_submit with the files, the criteria, and `tasks`: the steps of the work in order, each small enough to
      check by itself.

  - id: executing
    needs: [todos]
    instructions: |
      Make the change. The plan's tasks, if there are any, are in your task list: mark each one completed with TaskUpdate
      as you finish it. Finishing them all does not complete the work; it still has to be verified.

  - id: verifying
    forbids: [edits]
    needs: [proof]
    back: executing
    instructions: Run each criterion's command exactly as written, then move on. wogi runs the project's checks.

  - id: auditing
    levels: [standard, full]
    forbids: [edits]
    needs: [output, reviewer: security, reviewer: architecture]
    back: executing
    instructions: Go over the whole change against the locked decisions, and record where it departs from them. Reviewers follow.

  - id: refactoring
    levels: [standard, full]
    needs: [output, proof]
    instructions: Tidy what the audit found, and change no behaviour. Run the criteria again if you edit, then call task_done.
