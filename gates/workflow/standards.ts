import { join } from 'node:path';
import { ofKind } from '../effects/effect.js';
import { predictContent } from '../effects/predicted-content.js';
import { breachesIn, describeBreach, type FileDiff } from '../rules/breaches.js';
import { editsOf, pathsOf } from '../work/edits.js';
import { workflowGate } from '../work/workflow-gate.js';

/** Holds added lines to the project's rules and keeps credentials out, and new files' names to the project's habit. */
export default workflowGate({ id: 'standards', key: 'standardsCompliance' }, (facts, work) => {
  const { disk, effects, project } = facts;
  const writes = ofKind(effects, 'write');
  const diff = pathsOf(editsOf(facts)).flatMap((path): FileDiff[] => {
    const absolute = join(project.root, path);
    const content = predictContent(effects, [absolute], disk);
    const own = writes.filter((write) => write.path === absolute);
    // A copied or renamed file adds no line. Where an Edit's place cannot be found, its new text is still known.
    const before = disk.text(own.find(({ from }) => from)?.from ?? absolute);
    const after = content?.is === 'written' ? content.text : own.map(({ text = '' }) => text).join('\n');
    return content && content.is !== 'removed' ? [{ path, before, after }] : [];
  });
  const breaches = diff.length > 0 ? breachesIn(diff, work.rules(), work.files) : [];
  if (breaches.length === 0) return undefined;
  return {
    decision: 'deny',
    reason: breaches.slice(0, 5).map(describeBreach).join(' '),
    next: 'Write it another way. Only the person can change a rule, or allow this once.',
  };
});
