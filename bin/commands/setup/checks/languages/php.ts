import { composerScripts } from '../scripts/composer-json.js';
import { type CheckName, type Language, scriptsFor } from './language.js';

export const php: Language = {
  programs: /(^| )(php|composer|artisan|phpunit|pest|phpcs|phpstan|psalm|pint)( |$)/,

  candidates(folder) {
    if (!folder.has('composer.json')) return undefined;

    const scripts = (check: CheckName): string[] =>
      scriptsFor(check, Object.keys(composerScripts(folder)), (name) => `composer ${name}`);
    const requires = (name: string): boolean => folder.text('composer.json').includes(`"${name}"`);
    const configures = (tool: string): boolean =>
      folder.files(new RegExp(`^\\.?${tool}(\\.dist)?\\.(xml|neon|php)(\\.dist)?$`)).length > 0;
    const hasTestRunner = configures('phpunit') || requires('phpunit/phpunit') || requires('pestphp/pest');

    return {
      lint: [
        ...scripts('lint'),
        requires('laravel/pint') && 'vendor/bin/pint --test',
        configures('phpcs') && 'vendor/bin/phpcs',
        requires('friendsofphp/php-cs-fixer') && 'vendor/bin/php-cs-fixer fix --dry-run',
      ],
      typecheck: [
        ...scripts('typecheck'),
        configures('phpstan') && 'vendor/bin/phpstan analyse',
        configures('psalm') && 'vendor/bin/psalm',
      ],
      test: [
        ...scripts('test'),
        hasTestRunner && folder.has('artisan') && requires('nunomaduro/collision') && 'php artisan test',
        requires('pestphp/pest') && 'vendor/bin/pest',
        hasTestRunner && (folder.has('bin/phpunit') ? 'php bin/phpunit' : 'vendor/bin/phpunit'),
      ],
      build: scripts('build'),
    };
  },
};
