import type { Command, PipelineNode } from 'unbash';
import { isTest } from '../../../state/project/source-files.js';
import { runsTests } from './runners.js';
import { statementsOf } from './words.js';

const FILTER = /^(tail|head|cat|tee|less|more|sort|uniq|cut|wc|tr|sed|awk|nl|column|[ef]?grep|rg)$/;
const SEARCH = /^([ef]?grep|rg)$/;
/** Endings that only report the exit code, or throw it away. */
const REPORT = /\s*(?:;|\|\||&&|\n)\s*(?:true|:|exit 0|echo\b[^;&|`\n]*)\s*;?$/;
/** Searches whose success says that something went wrong, or nothing at all. */
const LOOKS_FOR_FAILURE = /FAIL|not ok|[|"']fail(ed|ing|ures?)?\\?[|"']| fail(ed|ing|ures?)?$| -\w*v/;

/** The command, and then what is left of it as each trailing filter is taken off, with no redirection of the output. */
export function withFewerFilters(source: string): string[] {
  let text = source.trim();
  while (REPORT.test(text) && statementsOf(text.replace(REPORT, ''))) text = text.replace(REPORT, '');

  const stages = lastPipeline(text);
  const versions: string[] = [];
  for (const stage of stages.toReversed()) {
    versions.push(upTo(text, stage));
    if (!FILTER.test(programOf(stage))) break;
  }
  return versions.length > 0 ? versions : [text];
}

/**
 * The part of a criterion's command whose exit code counts. A search stays where it is the assertion, as in
 * `node cli.js | grep -q 42`, and goes where it only reads a test runner's report.
 */
export function withoutFilters(source: string, testCommand?: string): string {
  const versions = withFewerFilters(source);
  const bare = versions.at(-1) ?? source;
  const lastStep = bare.split('&&').at(-1)?.trim() ?? '';
  const isTestRun =
    runsTests(lastStep) ||
    lastStep === testCommand ||
    (/^(node|tsx|sh|bash|python[\d.]*) /.test(lastStep) && isTest(lastStep.split(' ')[1] ?? ''));
  if (isTestRun) return bare;

  const asserts = (version: string): boolean => {
    const stage = lastPipeline(version).at(-1);
    return stage !== undefined && SEARCH.test(programOf(stage)) && !LOOKS_FOR_FAILURE.test(version.slice(stage.pos));
  };
  return versions.find(asserts) ?? bare;
}

/** Whether the command ends as this part of it does, because only redirections follow. */
export const keepsExitCode = (source: string, part: string): boolean =>
  withFewerFilters(source)[0] === part && !REPORT.test(source.trim());

function lastPipeline(text: string): readonly PipelineNode[] {
  const statement = statementsOf(text)?.at(-1);
  if (!statement || statement.background) return [];

  const { command } = statement;
  const last = command.type === 'AndOr' ? command.commands.at(-1) : command;
  if (last?.type === 'Pipeline') return last.prefixes.some(({ type }) => type === 'Negation') ? [] : last.commands;
  return last ? [last] : [];
}

const programOf = (stage: PipelineNode): string => (stage.type === 'Command' && stage.name?.value) || '';

function upTo(text: string, stage: PipelineNode): string {
  if (stage.type === 'Redirected') return text.slice(0, stage.command.end);
  if (stage.type !== 'Command') return text.slice(0, stage.end);
  // The body of a here-document lies beyond the end of its command.
  return stage.redirects.some(({ type }) => type === 'HereDoc') ? text : text.slice(0, endOfWords(stage));
}

function endOfWords({ name, suffix, end }: Command): number {
  const last = suffix.findLast((part) => part.type !== 'Redirect' || !part.operator.includes('>'));
  return last?.end ?? name?.end ?? end;
}
