description: A plan as a graph of tasks, checked, confirmed by you, and then worked unattended

phases:
  - id: gathering
    forbids: [edits]
    needs: [output]
    instructions: |
      Find what the goal touches with the context tool, and read it. Keep each constraint and decision with note.
      Where the goal conflicts with existing code, call ask with `options`, your `recommendation`, and `severity`: mild if
      either way is easily changed later, severe if it breaks an interface or loses data. Then record what you found.

  - id: planning
    forbids: [edits]
    needs: [graph, plan-check]
    instructions: |
      Call plan_submit with the goal's requirements and the tasks. Make each task one that a fresh context can finish
      alone, with its files, the tasks that it comes after, the requirements that it covers, and criteria that someone
      could observe, each with a command where one can prove it. Tasks that share a file should not be parallel.

  - id: confirming
    attended: true
    allows: []
    needs: [approval]
    back: planning
    instructions: Give the person the tasks and the check's verdict in a few lines, and end your turn.

  - id: executing
    allows: []
    needs: [children]
