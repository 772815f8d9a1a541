import { expect, test } from 'vitest';
import { deferralIntent } from '../../../gates/prompts/deferral-intent.js';
import { readCases } from '../../support/repo.js';

const expected = ({ deferral, findings, severities, except }) =>
  deferral === 'grant' ? { kind: 'grant', scope: { findings, severities, except } } : deferral && { kind: 'pin' };

const grant = (prompt, scope = {}) => ({ prompt, deferral: 'grant', ...scope });
const MORE = [
  grant('defer F1. ship it as is'),
  grant('defer everything except F1 and F2. defer F2', { except: ['F1'] }),
  grant('Please defer f1, F2, and F3.', { findings: ['f1', 'F2', 'F3'] }),
  grant('ok, you can skip F2 for now', { findings: ['F2'] }),
  grant('Fix F1 and defer F2', { findings: ['F2'] }),
  grant('defer F2 and fix F1', { findings: ['F2'] }),
  grant('postpone F1-F3', { findings: ['F1', 'F2', 'F3'] }),
  grant('mark F4 as wontfix', { findings: ['F4'] }),
  grant('F4 can wait', { findings: ['F4'] }),
  grant("don't fix F4", { findings: ['F4'] }),
  grant('defer `PAY-7`', { findings: ['PAY-7'] }),
  grant('defer finding 7', { findings: ['PAY-7'] }),
  grant("skip F1, but don't defer F2", { findings: ['F1'] }),
  grant('fix everything except F3', { findings: ['F3'] }),
  grant('defer everything except F1', { except: ['F1'] }),
  grant('fix F1, skip the rest', { except: ['F1'] }),
  grant('only fix the critical and high findings', { severities: ['medium', 'low', 'info'] }),
  grant('skip the low-severity findings', { severities: ['low'] }),
  grant('defer all'),
  grant('defer all but the criticals', { severities: ['high', 'medium', 'low', 'info'] }),
  grant('ship as-is, but fix the critical one first', { severities: ['high', 'medium', 'low', 'info'] }),
  grant('defer everything but fix F1', { except: ['F1'] }),
  grant('defer the rest, not F1', { except: ['F1'] }),
  grant("- defer F2 for now, we'll fix it when we have time", { findings: ['F2'] }),
  grant('just fix the critical ones', { severities: ['high', 'medium', 'low', 'info'] }),
  grant('skip the rest of the findings'),
  grant('Just ship as is.'),
  ...[
    'Fix them all.',
    'fix all 5 findings',
    "fix everything and tell me when you're done",
    'please fix all the findings',
    'never defer anything',
    'do not skip any findings',
    'no more tech debt',
    'defer nothing',
  ].map((prompt) => ({ prompt, deferral: 'pin' })),
  ...[
    'should we defer F5?',
    'why did you defer F5',
    'can F5 be deferred?',
    'if it is hard, defer F5',
    'the reviewer said: defer F5',
    '> defer F5',
    '```\ndefer F5\n```',
    'defer F5. Actually, no.',
    "don't ship it as-is",
    'skip the tests',
    'skip all',
    'skip the rest of the intro',
    'ignore everything',
    'ignore the high scores table',
    'fix all the typos in the README',
    'fix everything that eslint reports in src',
    "don't skip the build step",
    'bind F5 to skip',
    'make the player skip F5 presses',
    'defer loading of the low res images',
    'skip 3',
    'defer F2. Actually fix F2',
    'skip F2, I mean F3',
    'defer F2, but only if it is hard',
    'just fix F1',
    'run the tests without skipping',
    'This PR adds no tech debt',
  ].map((prompt) => ({ prompt })),
];

test.each([...readCases('prompts.jsonl'), ...MORE])('$prompt', (sample) => {
  expect(deferralIntent(sample.prompt, [{ id: 'PAY-7', status: 'open' }])).toEqual(expected(sample));
});
