// Edits are keyed by path. Each is a file's new text, a function of its old text, or DELETE.

export const DELETE = null;

export const append = (added) => (text) => `${text}\n${added}\n`;
export const prepend = (added) => (text) => `${added}\n${text}`;

export const replace = (from, to) => (text) => {
  if (!text.includes(from)) throw new Error(`Expected to find ${JSON.stringify(from)} in:\n${text}`);
  return text.replace(from, () => to);
};

export const inTurn =
  (...edits) =>
  (text) =>
    edits.reduce((edited, edit) => edit(edited), text);

/** The new text of each file that these sets of edits touch, one set after another. */
export function editedFiles(read, ...sets) {
  const files = {};
  for (const [path, edit] of sets.flatMap((edits) => Object.entries(edits ?? {}))) {
    files[path] = typeof edit === 'function' ? edit(files[path] ?? read(path)) : edit;
  }
  return files;
}

/** One shell command that makes a task's whole change. It is empty if the task changes nothing. */
export function editCommand(box, { tests, source, moves = {} }) {
  const files = editedFiles((path) => box.read(path), tests, source);
  return [
    ...Object.entries(moves).map(([from, to]) => `git mv ${from} ${to}`),
    ...Object.entries(files).map(([path, text]) =>
      text === DELETE ? `rm ${path}` : `cat > ${path} <<'END'\n${text.trimEnd()}\nEND`,
    ),
  ].join('\n');
}
