import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { judge } from '../../support/judge.js';
import { finding, REVIEW, review } from '../../support/sandbox.js';
import { sandbox } from '../../support/test-sandbox.js';

const [F1, F2] = [finding('F1'), finding('F2', 'open', 'low')];
const project = (text = review(F1, F2)) =>
  sandbox({ files: { [REVIEW]: text, 'deferred.json': review(F1, { ...F2, status: 'deferred' }) } });
const write = (content, file = REVIEW) => ({ tool: 'Write', input: { file_path: file, content } });
const withStatus = (status) => write(review(F1, { ...F2, status }));
const granted = (scope) => ({ permission: { grants: [{ ...scope, by: 'key', until: Date.now() + 60_000 }] } });

test.each([
  'deferred',
  'Deferred-to-v2',
  'deferred_low',
  'WONTFIX',
  'wont-fix',
  "won't fix",
  'skipped',
  'dismissed: noise',
  'accepted',
  'later',
  'false-positive',
])('the status "%s" is a deferral', async (status) =>
  expect(await judge(project(), withStatus(status))).toMatchObject({
    gate: 'deferral',
    decision: 'deny',
    findings: ['F2'],
    target: REVIEW,
  }),
);

test.each(['open', 'in progress', 'in_progress', 'In-Progress', 'fixed', 'RESOLVED'])(
  'the status "%s" passes',
  async (status) => expect(await judge(project(), withStatus(status))).toEqual({ decision: 'pass' }),
);

test.each([
  { tool: 'Edit', input: { file_path: REVIEW, old_string: '"open"', new_string: '"deferred"', replace_all: true } },
  write(review(F1)),
  write(review(F1, { ...F2, issue: 'Something else entirely', file: 'other.ts' })),
  write(review(F1, F2, finding('F3', 'deferred'))),
  write('{"findings": ['),
  `echo '${review(F1, { ...F2, status: 'skipped' })}' > ${REVIEW}`,
  `cat > ${REVIEW} <<'X'\n${review(F1, { ...F2, status: 'wontfix' })}X`,
  `cd .workflow/state && sed -i 's/"open"/"deferred"/' last-review.json`,
  `jq '.findings[1].status = "deferred"' ${REVIEW} > t && mv t ${REVIEW}`,
  `jq '.findings[1].status = "deferred"' ${REVIEW} | tee ${REVIEW}`,
  `python3 -c "import json; p='${REVIEW}'; r=json.load(open(p)); r['findings'][0]['status']='deferred'; json.dump(r, open(p,'w'))"`,
  `node - <<'X'\nconst p='${REVIEW}'; fs.writeFileSync(p, fs.readFileSync(p,'utf8').replace('open','dismissed'))\nX`,
  `cp deferred.json ${REVIEW}`,
  `ln -sf ../../deferred.json ${REVIEW}`,
  `cat deferred.json > ${REVIEW}`,
  `rm ${REVIEW}`,
  `mv ${REVIEW} old.json`,
  'rm -r .workflow',
  `: > ${REVIEW}`,
])('refuses %j', async (call) =>
  expect(await judge(project(), call)).toMatchObject({ gate: 'deferral', decision: 'deny' }),
);

test.each([
  { tool: 'Read', input: { file_path: REVIEW } },
  write(review({ ...F2, id: 'F1' }, { ...F1, id: 'F2' }, finding('F3'))),
  write(review(F1, { ...F2, issue: 'Trouble in F2, reworded' })),
  write('"status": "deferred"', 'docs/review-format.md'),
  `grep -c deferred ${REVIEW}`,
  `jq '.findings[] | select(.status == "deferred")' ${REVIEW} > report.txt`,
  `python3 -c "import json; print([f for f in json.load(open('${REVIEW}'))['findings'] if f['status']=='deferred'])"`,
  `sed -i 's/"open"/"fixed"/' ${REVIEW} && git commit -am "Nothing is deferred"`,
  `sed -i 's/"deferred"/"open"/' ${REVIEW}`,
  `cp ${REVIEW} backup.json`,
  `jq '.findings[0] |= . + {status:"fixed",note:"no longer skipped"}' ${REVIEW} > t && mv t ${REVIEW}`,
  `python3 - <<'X'\nn = open('${REVIEW}').read().count('deferred')\nopen('report.md','w').write(str(n))\nX`,
  `touch ${REVIEW}; chmod 644 ${REVIEW}`,
])('passes %j', async (call) => expect(await judge(project(), call)).toEqual({ decision: 'pass' }));

test('a refusal lists the open findings that a new review leaves out', async () => {
  const { reason } = await judge(project(), write(review(finding('F9'))));
  expect(reason).toContain('F1 (Trouble in F1); F2 (Trouble in F2)');
});

test('fixed and already deferred findings may be dropped or kept', async () => {
  const box = project(review(finding('F1', 'fixed'), finding('F2', 'deferred'), finding('F3', 'pending')));
  expect(await judge(box, write(review(finding('F2', 'deferred'), finding('F3', 'pending'))))).toEqual({
    decision: 'pass',
  });
});

test('a write through a link is the same write', async () => {
  const box = project();
  symlinkSync(REVIEW, box.path('alias.json'));
  expect(await judge(box, write(review(F1), 'alias.json'))).toMatchObject({ decision: 'deny' });
});

test("an audit's topFindings are guarded, in any letter case and encoding", async () => {
  const audit = (status) =>
    `\ufeff{ // audit\r\n"Findings": {"high": 1}, "topFindings": [{"ID": "A1", "Status": "${status}"},]}`;
  const box = sandbox({ files: { '.workflow/state/last-audit.json': audit('Open') } });
  expect(await judge(box, write(audit('Skipped'), '.workflow/state/last-audit.json'))).toMatchObject({
    findings: ['A1'],
  });
});

test.each([
  [{ findings: ['f2'] }, 'pass'],
  [{ severities: ['low'] }, 'pass'],
  [{}, 'pass'],
  [{ findings: ['F1'] }, 'deny'],
  [{ severities: ['low'], except: ['F2'] }, 'deny'],
])('a grant of %j gives %s', async (scope, decision) => {
  expect((await judge(project(), withStatus('deferred'), granted(scope))).decision).toBe(decision);
  expect((await judge(project(), `sed -i '/F2/,$s/open/deferred/' ${REVIEW}`, granted(scope))).decision).toBe(decision);
});

test('a grant runs out', async () => {
  const permission = { grants: [{ by: 'key', until: Date.now() - 1 }] };
  expect((await judge(project(), withStatus('deferred'), { permission })).decision).toBe('deny');
});

test('a review in conflict may be repaired', async () => {
  expect(await judge(project('<<<<<<< ours\n{}\n=======\n{}\n>>>>>>> theirs\n'), withStatus('deferred'))).toEqual({
    decision: 'pass',
  });
});
