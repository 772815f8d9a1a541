/** Its own, since a mock cannot import what imports the mocked module. */
const fold = (name) => name.normalize('NFD').toUpperCase();

/** Makes `node:fs` find names as macOS does, for `vi.mock`. Other programs still see the disk as it is. */
export function ignoringCase(fs) {
  const split = (path) => [path.slice(0, path.lastIndexOf('/')), path.slice(path.lastIndexOf('/') + 1)];

  function found(path) {
    if (!path.startsWith('/') || fs.existsSync(path)) return path;
    const [folder, name] = split(path);
    const parent = found(folder);
    const names = fs.existsSync(`${parent}/.`) ? fs.readdirSync(`${parent}/`) : [];
    return `${parent}/${names.find((each) => fold(each) === fold(name)) ?? name}`;
  }

  const wrap = (name) => [
    name,
    (path, ...rest) => fs[name](typeof path === 'number' ? path : found(`${path}`), ...rest),
  ];
  const wrapped = 'lstatSync statSync readdirSync readFileSync writeFileSync mkdirSync unlinkSync rmdirSync chmodSync';
  return {
    ...fs,
    ...Object.fromEntries(wrapped.split(' ').map(wrap)),
    renameSync(from, to) {
      const [source, target] = [found(`${from}`), found(`${to}`)];
      const [folder, name] = split(`${to}`);
      fs.renameSync(source, source === target ? `${found(folder)}/${name}` : target);
    },
  };
}
