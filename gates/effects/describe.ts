import { list } from '../../state/text/phrases.js';
import type { Effect, GitEffect } from './effect.js';

/** The part of an effect that follows its kind, for `wogi explain`. */
export function describeEffect(effect: Effect, show: (path: string) => string): string {
  switch (effect.kind) {
    case 'read':
      return show(effect.path);
    case 'write':
      return `${show(effect.path)}${effect.from ? `, from ${show(effect.from)}` : ''}`;
    case 'delete': {
      const extent = effect.partial ? ', some of what is under it' : ', with all that is under it';
      return `${show(effect.path)}${effect.moved ? ', by moving it' : effect.recursive ? extent : ''}`;
    }
    case 'git':
      return describeGit(effect, show);
    case 'run':
      return effect.argv.join(' ');
    case 'destroy':
    case 'publish':
      return `would ${effect.what}`;
    case 'unknown':
      return effect.why;
  }
}

function describeGit(effect: GitEffect, show: (path: string) => string): string {
  if ('paths' in effect) return `${effect.action} ${list(effect.paths.map(show))}`;
  return 'refs' in effect ? `may drop commits from ${list(effect.refs)}` : effect.action;
}
