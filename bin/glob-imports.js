import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const GLOB = /import\.meta\.glob<\w+>\(\[([^\]]*)\][^)]*\)/;

/**
 * Turns the catalogue's `import.meta.glob` into plain imports of each file's default export.
 * @type {import('esbuild').Plugin}
 */
export const globImports = {
  name: 'glob-imports',
  setup(builder) {
    builder.onLoad({ filter: /gates[\\/]catalogue\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const files = (GLOB.exec(source)?.[1].match(/\.\/[\w-]+/g) ?? []).flatMap((folder) =>
        readdirSync(join(dirname(path), folder)).flatMap((name) =>
          /^[\w-]+\.ts$/.test(name) ? `${folder}/${name}` : [],
        ),
      );
      const imports = files.map((file, index) => `import found${index} from '${file}';`).join('');
      const found = files.map((file, index) => `'${file}': found${index}`).join();
      return { contents: imports + source.replace(GLOB, `({${found}})`), loader: 'ts' };
    });
  },
};
