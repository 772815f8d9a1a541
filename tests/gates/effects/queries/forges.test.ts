import { testOnlyReads } from './only-reads.js';

testOnlyReads({
  reads: [
    'gh pr list --state open --json number',
    'gh -R sample/shop pr diff 4',
    'gh pr checks "$NUMBER"',
    'gh issue view 3 --comments',
    'gh search code parseConfig',
    'gh auth status',
    'gh pr create --help',
    'gh api repos/sample/shop/pulls --paginate --jq .[].title',
    'gh api -X GET user',
    'glab mr view 4',
  ],
  mayChange: [
    'gh pr checkout 4',
    'gh pr merge 4',
    'gh pr create --title view',
    'gh pr --body view comment 4',
    'gh pr create --title --help',
    'gh pr "$VERB" 4',
    'gh run download 12',
    'gh repo clone sample/shop',
    'gh release delete list',
    'gh my-alias list',
    'gh api -X DELETE repos/sample/shop',
    'gh api repos/sample/shop/issues -f title=a',
    'gh api repos/sample/shop/issues --input a',
    'glab mr checkout 4',
  ],
});
