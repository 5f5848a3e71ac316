-- A command's change, drawn hunk by hunk in the buffer that it is for. Nothing here changes that buffer.
local compare = require('bonk.diff.compare')
local diff = require('bonk.diff')
local text_edits = require('bonk.text_edits')

local api = vim.api

local DIFF, POINTER = api.nvim_create_namespace('bonk.hunks'), api.nvim_create_namespace('bonk.hunks.pointer')

---@class bonk.HunkList
---@field buf integer
---@field edits bonk.Edit[] one for each hunk; empty while the buffer's text does not fit the result
---@field count? integer how many hunks the result has
---@field extents table<integer, bonk.DiffExtent> where each hunk is drawn, unless it is left out
---@field choices table<integer, 'take'|'leave'>
local HunkList = {}
HunkList.__index = HunkList

---@param buf integer
---@return bonk.HunkList
function HunkList.new(buf)
  return setmetatable({ buf = buf, edits = {}, extents = {}, choices = {} }, HunkList)
end

function HunkList:clear()
  self.edits, self.extents = {}, {}
  if api.nvim_buf_is_valid(self.buf) then
    api.nvim_buf_clear_namespace(self.buf, DIFF, 0, -1)
    api.nvim_buf_clear_namespace(self.buf, POINTER, 0, -1)
  end
end

---Draws the hunks that are not left out.
---@param edits bonk.Edit[]
function HunkList:draw(edits)
  self:clear()
  self.edits, self.count = edits, #edits
  for index, edit in ipairs(edits) do
    self.extents[index] = self.choices[index] ~= 'leave' and diff.draw(self.buf, DIFF, edit) or nil
  end
end

---@return string text a line for each hunk: the user's choice, its place, its size and its first line
function HunkList:describe()
  local lines = {}
  for index, edit in ipairs(self.edits) do
    local change = text_edits.as_lines(self.buf, edit)
    local parts, removed, added = compare.lines(change), 0, 0
    for _, part in ipairs(parts) do
      removed, added = removed + #part.old, added + #part.new
    end
    local first = parts[1] or change
    local choice, sample = self.choices[index] or '?', vim.trim(first.new[1] or first.old[1] or '')
    lines[index] = ('%-6s line %-4d -%d +%d  %s'):format(choice, first.row + 1, removed, added, sample)
  end
  return table.concat(lines, '\n')
end

---Labels a hunk with its number, and scrolls the buffer's window to it if it is out of view.
---@param index integer
function HunkList:point_at(index)
  local edit, win = self.edits[index], vim.fn.bufwinid(self.buf)
  if not edit or win < 0 then
    return
  end
  local row = math.min(edit.range.start.line, api.nvim_buf_line_count(self.buf) - 1)
  local extent = self.extents[index] or { first = row, last = row, row = row }
  local label = { { (' %d of %d'):format(index, #self.edits), 'BonkHint' } }
  api.nvim_buf_set_extmark(self.buf, POINTER, extent.row, 0, { id = 1, virt_text = label })
  api.nvim_win_call(win, function()
    local line_after = math.min(extent.last + 2, vim.fn.line('$')) -- new lines are drawn above it
    local is_in_view = vim.fn.line('w0') <= extent.first + 1 and line_after <= vim.fn.line('w$')
    if not is_in_view or vim.fn.foldclosed(extent.row + 1) > 0 then
      vim.cmd(('normal! %dGzvzz'):format(extent.row + 1))
    end
  end)
  diff.reveal_top(win)
end

---@param after integer
---@return integer? index the next hunk with no choice yet, wrapping around at the end
function HunkList:next_undecided(after)
  for step = 1, #self.edits do
    local index = (after + step - 1) % #self.edits + 1
    if not self.choices[index] then
      return index
    end
  end
end

---@return table<integer, boolean> left_out by the hunk's number
function HunkList:left_out()
  local left_out = {}
  for index, choice in pairs(self.choices) do
    left_out[index] = choice == 'leave' or nil
  end
  return left_out
end

return HunkList
