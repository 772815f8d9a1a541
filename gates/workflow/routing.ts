import { workflowGate } from '../work/workflow-gate.js';

/** A typed prompt is routed before any tool but wogi's own, tool search and read-only git. Plan mode needs no route. */
export default workflowGate(
  { id: 'routing', key: 'routingGate', failsClosed: true, isCeremony: true },
  ({ call, effects }, { isRouted, isPlanning }) => {
    if (isRouted || isPlanning || /^(mcp__wogi__.*|ToolSearch|EnterPlanMode)$/.test(call.tool)) return undefined;
    const onlyLooksAtGit =
      effects.length > 0 &&
      call.tool === 'Bash' &&
      effects.every(
        (effect) =>
          effect.kind === 'read' ||
          (effect.kind === 'run' && /^(git|cd|head|tail|wc|echo)$/.test(effect.argv[0] ?? '')),
      );
    if (onlyLooksAtGit && effects.some((effect) => effect.kind === 'run' && effect.argv[0] === 'git')) return undefined;
    if (call.tool === 'Skill' && String(call.input.skill).includes('wogi-start')) return undefined;
    return {
      decision: 'deny',
      reason: "The person's prompt has not been routed yet.",
      next: 'Call task_start if it asks for a change, or route if it is a question or goes on with what you were doing.',
    };
  },
);
