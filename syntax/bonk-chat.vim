" Markdown as models write it, with its marks concealed. lua/bonk/ui/markdown.lua adds the languages of code blocks.
if exists('b:current_syntax')
  finish
endif

syntax sync fromstart
syntax region BonkMarkdownHeading matchgroup=BonkMarkdownMark start=/^#\{1,6} / end=/$/ oneline concealends contains=BonkMarkdownCode
syntax match BonkMarkdownQuote /^> .*/ contains=BonkMarkdownCode
syntax match BonkMarkdownBullet /^\s*\zs[-*+]\ze / conceal cchar=•
syntax region BonkMarkdownItalic matchgroup=BonkMarkdownMark start=/\%(^\|[ (]\)\@1<=\*\ze\a/ end=/\S\@1<=\*/ oneline concealends
syntax region BonkMarkdownBold matchgroup=BonkMarkdownMark start=/\w\@1<!\*\*\ze\S/ end=/\S\@1<=\*\*/ oneline concealends contains=BonkMarkdownCode
syntax region BonkMarkdownCode matchgroup=BonkMarkdownMark start=/`/ end=/`/ oneline concealends
" A block that was stopped halfway ends at the next question.
syntax region BonkMarkdownBlock matchgroup=BonkMarkdownMark start=/^\s*\z(`\{3,}\)[^`]*$/ end=/^\s*\z1`*\s*$/ end=/^\ze## You$/ keepend

highlight default link BonkMarkdownHeading Title
highlight default link BonkMarkdownQuote Comment
highlight default link BonkMarkdownMark NonText
highlight default link BonkMarkdownCode String
highlight default link BonkMarkdownItalic @markup.italic
highlight default link BonkMarkdownBold @markup.strong

let b:current_syntax = 'bonk-chat'
