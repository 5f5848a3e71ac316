-- The public name of the review functions. See :help bonk-review.
return require('bonk.assist.review')
