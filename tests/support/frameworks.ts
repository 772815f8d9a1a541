const AUTH = '.workflow/active/WFS-auth';

export const CLAUDE_CODE_WORKFLOW = {
  [`${AUTH}/workflow-session.json`]: { session_id: 'WFS-auth', project: 'Sign-in', current_phase: 'IMPLEMENT' },
  [`${AUTH}/.task/IMPL-1.json`]: { id: 'IMPL-1', title: 'Models', status: 'pending' },
  [`${AUTH}/.task/impl-1.1.json`]: { title: 'User model', status: 'completed' },
  [`${AUTH}/.task/x.json`]: {
    id: 'IMPL-1.2',
    title: 'make-token.',
    context: { parent: 'IMPL-1', depends_on: ['IMPL-1.1'], focus_paths: ['src\\auth'], acceptance: ['touch ran'] },
  },
  [`${AUTH}/.task/IMPL-002.json`]: {
    title: 'make-form.',
    depends_on: ['IMPL-001'],
    flow_control: { target_files: ['src/form.ts:submit:10-20'] },
    convergence: { criteria: ['It submits'] },
  },
  [`${AUTH}/TODO_LIST.md`]: '- [ ] **IMPL-2**: Stale\n- [ ] **IMPL-3**: Docs\n',
  '.workflow/.active-WFS-old': '',
  '.workflow/WFS-old/workflow-session.json': { project: 'Older' },
  '.workflow/WFS-old/.task/T1.json': {
    title: 'Across',
    status: 'pending',
    depends_on: ['CROSS::api::T9'],
    files: [{ path: 'a.ts' }],
  },
};

export const FORGE = {
  '.forge/state/milestone-1.yml': 'current:\n  status: verifying\nprogress:\n  overall_percent: 100\n',
  '.forge/phases/m1-1-cart/plan-01.md':
    '<task type="auto">\n<name>Cart store</name>\n<files>src/cart.ts</files>\n<verify>touch ran</verify>\n<done>It adds</done>\n</task>',
};

export const GUARDRAIL = {
  '.workflow/index.yml': 'latest_version: v002\n',
  '.workflow/versions/v002/design/design_document.yml': 'name: shop\n',
  '.workflow/versions/v002/tasks/model.yml': 'status: completed\nlayer: 1\nto_create: [src/model.ts]\n',
  '.workflow/versions/v002/tasks/api.yml': 'status: pending\nlayer: 2\nfile_paths: [src/api.ts]\n',
};
