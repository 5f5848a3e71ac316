-- Reads and applies LSP text edits. LSP sees an empty line after a buffer's last one, which Neovim only implies.
local compat = require('bonk.compat')

local api = vim.api
local M = {}

---@class bonk.LineChange
---@field row integer the first row of `old`, from 0
---@field old string[]
---@field new string[]

---@param buf integer
---@param range lsp.Range
---@return string[] lines those that the range touches
---@return integer from the bytes of the first line that come before the range
---@return integer to the bytes of the last line that come before the range's end
local function lines_in(buf, range)
  local lines = api.nvim_buf_get_lines(buf, range.start.line, range['end'].line + 1, false)
  if range['end'].line >= api.nvim_buf_line_count(buf) then
    table.insert(lines, '')
  end
  local from = #compat.utf16_start(lines[1], range.start.character)
  return lines, from, #compat.utf16_start(lines[#lines], range['end'].character)
end

---@param text string
---@return string[]
local function split(text)
  return vim.split(text:gsub('\r\n?', '\n'), '\n')
end

---@param buf integer
---@param range lsp.Range
---@return string
function M.text_in(buf, range)
  local lines, from, to = lines_in(buf, range)
  lines[#lines] = lines[#lines]:sub(1, to)
  return table.concat(lines, '\n'):sub(from + 1)
end

---Widens an edit to whole lines.
---@param buf integer
---@param edit lsp.TextEdit
---@return bonk.LineChange
function M.as_lines(buf, edit)
  local old, from, to = lines_in(buf, edit.range)
  local new = split(edit.newText)
  new[1] = old[1]:sub(1, from) .. new[1]
  new[#new] = new[#new] .. old[#old]:sub(to + 1)
  local count = api.nvim_buf_line_count(buf)
  if edit.range['end'].line >= count then
    old[#old], new[#new] = nil, new[#new] ~= '' and new[#new] or nil
  end
  return { row = math.min(edit.range.start.line, count), old = old, new = new }
end

---@param buf integer
---@param edit lsp.TextEdit
---@return integer[] end_position the row and the byte column, from 0, where the new text ends
local function write(buf, edit)
  local first, last = edit.range.start.line, edit.range['end'].line
  local _, from, to = lines_in(buf, edit.range)
  local lines = split(edit.newText)
  if last < api.nvim_buf_line_count(buf) then
    api.nvim_buf_set_text(buf, first, from, last, to, lines)
  else
    local change = M.as_lines(buf, edit)
    api.nvim_buf_set_lines(buf, change.row, -1, true, change.new)
  end
  return { math.min(first + #lines, api.nvim_buf_line_count(buf)) - 1, (#lines == 1 and from or 0) + #lines[#lines] }
end

---@param buf integer
local function end_undo_step(buf)
  api.nvim_buf_call(buf, function()
    vim.cmd('let &l:undolevels = &l:undolevels')
  end)
end

---Applies edits that don't overlap, as one undo step.
---@param buf integer
---@param edits lsp.TextEdit[]
---@return integer[] end_position the row and the byte column, from 0, where the topmost edit's new text ends
function M.apply(buf, edits)
  local bottom_up, end_position = vim.list_slice(edits), nil
  table.sort(bottom_up, function(a, b)
    a, b = a.range.start, b.range.start
    return a.line > b.line or a.line == b.line and a.character > b.character
  end)
  end_undo_step(buf)
  for _, edit in ipairs(bottom_up) do
    end_position = write(buf, edit)
  end
  end_undo_step(buf)
  return end_position
end

return M
