description: A design, your approval, layer by layer, review, a security check, and your approval again

phases:
  - id: designing
    forbids: [edits]
    needs:
      - spec
      - artifact: .workflow/artifacts/{task}/design.md
    instructions: |
      Read the code, then write the design: what changes in the data, in the logic and in the interface, and how each is
      tested. Call spec_submit with the files and the criteria.

  - id: awaiting_design_approval
    attended: true
    allows: []
    needs: [approval]
    back: designing
    instructions: Tell the person in a few lines what the design is, and end your turn.

  - id: implementing_data
    needs: [output]
    instructions: "Build the data layer only: types, schemas, migrations. If the design has none, say so and move on."

  - id: implementing_logic
    needs: [output]
    instructions: "Build the logic on that data: services, handlers, and their tests."

  - id: implementing_interface
    needs: [output]
    instructions: "Build what people see or call: screens, commands, routes. Then run each criterion's command."

  - id: reviewing
    forbids: [edits]
    needs: [proof, reviewer: logic, reviewer: architecture]
    back: implementing_logic
    instructions: Move on, and wogi runs the checks and the reviewers.

  - id: security_review
    forbids: [edits]
    needs: [check: security]
    back: implementing_logic
    instructions: Move on, and wogi runs the project's security command.

  - id: awaiting_impl_approval
    attended: true
    allows: []
    needs: [approval]
    back: implementing_logic
    instructions: Tell the person what was built and what the checks found, and end your turn.

  - id: completing
    forbids: [edits]
    needs: [proof]
    back: implementing_logic
    instructions: Call task_done with a summary.
