/// <reference path="../../../node_modules/node-pty/node-pty.d.ts" />

// The package is installed under an alias, and its typings declare only its own name.
declare module 'node-pty' {
  export * from '@lydell/node-pty';
}
