-- A suggestion, and what remains of it after the user has typed.
local closers = require('bonk.completion.closers')
local compat = require('bonk.compat')

local api = vim.api
local M = {}

---@class bonk.Cursor the cursor, and the text around it
---@field buf integer
---@field row integer from 0
---@field before string
---@field after string
---@field lines_below integer

---@class bonk.Suggestion
---@field item lsp.InlineCompletionItem
---@field origin bonk.Cursor where it was requested
---@field start integer the byte column where its range starts
---@field head string the origin's line once it is accepted, without `tail`
---@field tail string the end of the origin's line, which its range leaves alone

---@class bonk.Remainder the edit that accepting would make now
---@field cursor bonk.Cursor
---@field typed string the start of the item's text, which is in the buffer already
---@field erased string the end of `cursor.before` that has to change, such as a wrong indent
---@field retyped string what takes the place of `erased`
---@field text string goes in at the cursor
---@field replaced string the start of `cursor.after`, which makes way for `text`

---@return bonk.Cursor
function M.cursor()
  local row, col = unpack(api.nvim_win_get_cursor(0))
  local line = api.nvim_get_current_line()
  return {
    buf = api.nvim_get_current_buf(),
    row = row - 1,
    before = line:sub(1, col),
    after = line:sub(col + 1),
    lines_below = api.nvim_buf_line_count(0) - row,
  }
end

---@param item lsp.InlineCompletionItem
---@param origin bonk.Cursor
---@return bonk.Suggestion
function M.new(item, origin)
  local line, col = origin.before .. origin.after, #origin.before
  local from = item.range and #compat.utf16_start(line, item.range.start.character) or col
  local to = item.range and #compat.utf16_start(line, item.range['end'].character) or col
  -- A range that doesn't reach the cursor is widened to it, with the text between left as it is.
  local head = line:sub(1, from) .. item.insertText .. line:sub(to + 1, col)
  return {
    item = item,
    origin = origin,
    start = math.min(from, col),
    head = head,
    tail = line:sub(math.max(to, col) + 1),
  }
end

---@param text string
---@return string indent
---@return string rest
local function split_indent(text)
  return text:match('^([ \t]*)(.*)')
end

---Compares the text left of the cursor with the suggestion.
---@param suggestion bonk.Suggestion
---@param cursor bonk.Cursor
---@return integer? matched how many bytes of `suggestion.head` are typed; nil if the user typed something else
---@return string? erased
---@return string? retyped
local function match_before(suggestion, cursor)
  local origin, head, start = suggestion.origin, suggestion.head, suggestion.start
  local lines = api.nvim_buf_get_lines(cursor.buf, origin.row, cursor.row, true)
  local above = #lines > 0 and table.concat(lines, '\n') .. '\n' or ''
  if not vim.startswith(head, above) or #above + #cursor.before < start then
    return nil
  end
  local wanted = head:sub(#above + 1)
  if vim.startswith(wanted, cursor.before) then
    return #above + #cursor.before, '', ''
  end

  -- The indent may differ where the range covers it, or where 'autoindent' went too deep on a later line.
  local indent, words = split_indent(cursor.before)
  local wanted_indent, wanted_words = split_indent(wanted)
  local is_in_range = above == '' and start < #indent and indent == split_indent(origin.before)
  local is_too_deep = above ~= '' and vim.startswith(indent, wanted_indent)
  if (is_in_range or is_too_deep) and vim.startswith(wanted_words, words) then
    return #above + #wanted_indent + #words, cursor.before, wanted_indent .. words
  elseif above == '' and cursor.before == origin.before then
    return start, cursor.before:sub(start + 1), ''
  end
end

---Compares the text right of the cursor with the suggestion. An auto-pair plugin may have added closers there.
---@param suggestion bonk.Suggestion
---@param cursor bonk.Cursor
---@param text string what is left to insert
---@return string? text nil if the user has changed the text there in another way
---@return string? replaced
local function match_after(suggestion, cursor, text)
  local origin, tail = suggestion.origin, suggestion.tail
  local new_lines = cursor.lines_below - origin.lines_below
  local lines = api.nvim_buf_get_lines(cursor.buf, cursor.row + 1, cursor.row + 1 + new_lines, true)
  local after = table.concat({ cursor.after, unpack(lines) }, '\n')
  if not vim.endswith(after, tail) then
    return nil
  end
  local in_range, between = origin.after:sub(1, #origin.after - #tail), after:sub(1, #after - #tail)
  if vim.endswith(in_range, between) then -- as it was, but for closers that were typed over
    return text, between
  elseif between:find('[^%p%s]') or cursor.before == origin.before and cursor.row == origin.row then
    return nil
  end
  -- <CR> between brackets moves the closer to a line of its own, so the text stops short of that line.
  local on_line, moved_down = between:match('^([^\n]*)(.*)')
  local stop = moved_down:find('%S') and text:find(moved_down, 1, true)
    or vim.endswith(text, moved_down) and #text - #moved_down + 1
  text = stop and text:sub(1, stop - 1) or text
  -- A new closer that the text lacks stays in the buffer: the reply may not have come that far yet.
  local last = table.remove(closers.find_copies(on_line, text))
  return text, on_line:sub(1, last and last.in_buffer or 0)
end

---Reads the buffer, because keys that come in a burst fire no event until the last of them.
---@param suggestion? bonk.Suggestion
---@return bonk.Remainder? remainder nil if the user has departed from the suggestion
function M.remainder(suggestion)
  if not suggestion then
    return nil
  end
  local origin, cursor = suggestion.origin, M.cursor()
  local new_lines = cursor.lines_below - origin.lines_below
  if cursor.buf ~= origin.buf or cursor.row < origin.row or new_lines < 0 or new_lines > cursor.row - origin.row then
    return nil
  end
  local matched, erased, retyped = match_before(suggestion, cursor)
  if not matched then
    return nil
  end
  local text, replaced = match_after(suggestion, cursor, suggestion.head:sub(matched + 1))
  local typed = suggestion.head:sub(suggestion.start + 1, matched)
  return text
    and { cursor = cursor, typed = typed, erased = erased, retyped = retyped, text = text, replaced = replaced }
end

return M
