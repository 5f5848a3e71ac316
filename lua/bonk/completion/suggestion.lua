-- A suggestion, and what is left of it after the user has typed.
local compat = require('bonk.compat')

local api = vim.api
local M = {}

---@class bonk.Place the cursor, and the text around it
---@field buf integer
---@field row integer from 0
---@field before string
---@field after string
---@field lines_below integer

---@class bonk.Suggestion
---@field place bonk.Place where it was asked for
---@field item lsp.InlineCompletionItem
---@field extent? 'line'|'block' how much was asked for

---@class bonk.Rest what accepting would do now
---@field place bonk.Place
---@field typed string the start of the item's text, which is in the buffer already
---@field text string goes in at the cursor
---@field replaced string the start of `place.after`, which makes way for it

---@return bonk.Place
function M.here()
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

---Reads the buffer, since keys that come in a burst fire no event until the last of them.
---@param suggestion? bonk.Suggestion
---@return bonk.Rest? rest nil if the user has departed from the suggestion
function M.rest(suggestion)
  if not suggestion then
    return nil
  end
  local was, now, item = suggestion.place, M.here(), suggestion.item
  if now.buf ~= was.buf or now.row < was.row or now.lines_below ~= was.lines_below then
    return nil
  end
  local lines = api.nvim_buf_get_lines(now.buf, was.row, now.row, true)
  table.insert(lines, now.before)
  local written = table.concat(lines, '\n')
  if #written < #was.before or not vim.startswith(was.before .. item.insertText, written) then
    return nil
  end

  -- Closers in the item's range may have been typed over or accepted; all that follows them must still be there.
  local units = item.range and item.range['end'].character - item.range.start.character or 0
  local kept = #was.after - #compat.utf16_start(was.after, units)
  if #now.after < kept or not vim.endswith(was.after, now.after) then
    return nil
  end
  local typed = written:sub(#was.before + 1)
  local replaced = now.after:sub(1, #now.after - kept)
  return { place = now, typed = typed, text = item.insertText:sub(#typed + 1), replaced = replaced }
end

---@return integer? index of the `closer` that ends something opened before `from`
local function find_closer(text, closer, from)
  local in_string, depth, at = closer:find('["\'`]'), 0, from
  while at <= #text do
    local char = text:sub(at, at)
    if char == closer and depth == 0 then
      return at
    elseif char == '\\' then
      at = at + 1
    elseif not in_string then
      depth = math.max(0, depth + (char:find('[(%[{]') and 1 or char:find('[)%]}]') and -1 or 0))
    end
    at = at + 1
  end
end

---Pairs each replaced closer with its copy in the text.
---@param rest bonk.Rest
---@return table<integer, integer> copies from an index in `rest.replaced` to one in `rest.text`, where there is one
function M.closers(rest)
  local copies, from = {}, 1
  for index, closer in rest.replaced:gmatch('()([%p ])') do
    copies[index] = find_closer(rest.text, closer, from)
    from = (copies[index] or from - 1) + 1
  end
  return copies
end

---@alias bonk.Amount 'all'|'line'|'word'

local PIECES = {
  all = {},
  line = { '^%s*[^\n]*' },
  word = { '^%s*[%w_\128-\255]+', '^%s*[^%s%w_\128-\255]+' },
}

---@param rest bonk.Rest
---@param amount bonk.Amount
---@return string piece the text to insert
---@return integer replaced how many bytes after the cursor it stands in for
function M.piece(rest, amount)
  local piece
  for _, pattern in ipairs(PIECES[amount]) do
    piece = piece or rest.text:match(pattern)
  end
  if not piece or piece == rest.text then
    return rest.text, #rest.replaced
  end
  local replaced = 0
  for index, copy in pairs(M.closers(rest)) do
    replaced = copy <= #piece and math.max(replaced, index) or replaced
  end
  return piece, replaced
end

return M
