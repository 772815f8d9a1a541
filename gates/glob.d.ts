interface ImportMeta {
  /** Vite's, which the tests run on. `bin/glob-imports.js` does the same for the bundles. */
  glob<T>(patterns: string[], options: { eager: true; import: 'default' }): Record<string, T>;
}
