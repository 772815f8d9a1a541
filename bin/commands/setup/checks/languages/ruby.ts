import type { Language } from './language.js';

export const ruby: Language = {
  programs: /(^| )(ruby|bundle|rails|rake|rspec|rubocop|standardrb)( |$)/,

  candidates(folder) {
    if (!folder.has('Gemfile')) return undefined;

    const hasSpecs = folder.at('spec').files(/_spec\.rb$/, 3).length > 0;
    const hasTests = folder.at('test').files(/_test\.rb$|^(test|spec)_.*\.rb$/, 3).length > 0;
    const isRails = folder.has('bin/rails') && folder.has('config/application.rb');
    const hasRakeTask = /TestTask|task\(? *:test\b|\btest:/.test(folder.text('Rakefile'));

    const rspec = 'bundle exec rspec';
    const minitest = isRails ? 'bin/rails test' : 'bundle exec rake test';
    const usesMinitest = isRails ? hasTests || !hasSpecs : hasTests && hasRakeTask;

    return {
      lint: [
        folder.has('.standard.yml') && 'bundle exec standardrb',
        folder.has('.rubocop.yml') && 'bundle exec rubocop',
      ],
      test: [hasSpecs && usesMinitest && `${rspec} && ${minitest}`, hasSpecs && rspec, usesMinitest && minitest],
    };
  },
};
