/** The package's version, filled in when it is bundled. */
declare const WOGI_VERSION: string;
