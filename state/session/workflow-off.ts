import type { Event } from './events.js';

/** The topic of the condition that a project has the workflow, and claude does not have its tools. */
export const WORKFLOW_OFF = 'tools';

export const workflowOffText = (cause: string): string => `The workflow is off: ${cause}`;

/** What an event says, if it is the news that the workflow is off. */
export const workflowOffIn = (event: Event): string | undefined =>
  event.type === 'condition' && event.topic === WORKFLOW_OFF ? event.text : undefined;
