import { join } from 'node:path';
import { attempt } from '../../../../state/errors.js';
import { readText } from '../../../../state/files/read.js';

/** The slash commands that wogi brings under the same names. */
const KEPT_COMMANDS = 'start|review|decide|learn|retrospective|morning|session-end|plan';

const ANY_COMMAND = /(?<![\w.@-])\/wogi-[a-z*]/;
const GONE_COMMAND = new RegExp(`(?<![\\w.@-])/wogi-(?!(?:${KEPT_COMMANDS})(?![\\w-]))[a-z*]`);
const NAME = /\bwogi[ -]?flow\b/i;
/** Flow, the type checker, has the same name as WogiFlow's program. */
const CHECKER_VERBS = 'check|full-check|focus-check|coverage|codemod|ls|server|stop|version';
const PROGRAM = new RegExp(`scripts/flow(?![\\w.-])|(?:\`|^\\s*(?:\\$ )?|npx )flow (?!(?:${CHECKER_VERBS})\\b)[a-z]`);
const SCRIPT = /scripts\/flow-[\w-]+(?:\.js)?/g;

/** wogi's own tools start a task, so an order to send every request through this command is WogiFlow's. */
const ROUTER = /(?<![\w.@-])\/wogi-start(?![\w-])/;

/** What stands before a command or a name in an order to use it, or in a list. */
const ORDER =
  /\b(run|use|invoke|call|type|execute|through|via|install(?: -\w+)?)\b\W+(?:(?:the|a|node|bash|npx)\W+)?$/i;
const LISTED = /^[\W\d]*(?:(?:node|bash|npx)\W+)?$|^\s*\|/;
const POINTED_TO = /(→|->|:|\b(?:with|from|using|by|running))\W*(?:(?:node|bash|npx)\W+)?$/i;

/** Finds where a project's text speaks of WogiFlow. */
export class Mentions {
  constructor(private readonly root: string) {}

  /** Whether the text names it, or any of its commands or scripts. */
  any(text: string): boolean {
    return NAME.test(text) || ANY_COMMAND.test(text) || text.split('\n').some((line) => this.goneAt(line) >= 0);
  }

  /** Whether a sentence lists a command or says to use one. Any other that mentions one may be a rule of the person's. */
  directs(sentence: string): boolean {
    const follows = (at: number, ...leads: RegExp[]): boolean =>
      at >= 0 && leads.some((lead) => lead.test(sentence.slice(0, at)));
    return (
      follows(this.goneAt(sentence), ORDER, LISTED, POINTED_TO) ||
      follows(sentence.search(ROUTER), ORDER, LISTED) ||
      follows(sentence.search(NAME), ORDER)
    );
  }

  private goneAt(line: string): number {
    const script = [...line.matchAll(SCRIPT)].find(([path]) => this.isItsScript(path));
    return [line.search(GONE_COMMAND), line.search(PROGRAM), script?.index ?? -1].find((at) => at >= 0) ?? -1;
  }

  /** A project can have a script of its own with such a name. */
  private isItsScript(path: string): boolean {
    const source = attempt(() => readText(join(this.root, path)));
    return source === undefined || /wogi|flow-utils|\.workflow/i.test(source);
  }
}
