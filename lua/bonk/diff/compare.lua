-- Finds the lines, and the words, in which two texts differ.
local compat = require('bonk.compat')

local M = {}

---Offsets count from 0, and each end is exclusive.
---@class bonk.Difference
---@field old_from integer
---@field old_to integer
---@field new_from integer
---@field new_to integer

---@param old string[]
---@param new string[]
---@return bonk.Difference[] differences in items
local function compare_lists(old, new)
  local function join(items)
    return #items > 0 and table.concat(items, '\n') .. '\n' or ''
  end
  return vim.tbl_map(function(hunk)
    -- An empty side is given as the item before it, and any other side as its first item.
    local old_from, new_from = hunk[1] - math.min(hunk[2], 1), hunk[3] - math.min(hunk[4], 1)
    return { old_from = old_from, old_to = old_from + hunk[2], new_from = new_from, new_to = new_from + hunk[4] }
  end, compat.diff(join(old), join(new), { result_type = 'indices', algorithm = 'patience' }))
end

---Splits a change at the lines that it keeps.
---@param change bonk.LineChange
---@return bonk.LineChange[]
function M.lines(change)
  return vim.tbl_map(function(it)
    return {
      row = change.row + it.old_from,
      old = vim.list_slice(change.old, it.old_from + 1, it.old_to),
      new = vim.list_slice(change.new, it.new_from + 1, it.new_to),
    }
  end, compare_lists(change.old, change.new))
end

---@param text string
---@return string[] tokens words, runs of blanks and single marks, with '' for a line end
---@return integer[] offsets where each token starts, and then the text's length
local function tokenize(text)
  local tokens, offsets, at = {}, {}, 1
  while at <= #text do
    local token = text:match('^[%w_\128-\255]+', at) or text:match('^[ \t]+', at) or text:sub(at, at)
    table.insert(tokens, token == '\n' and '' or token)
    table.insert(offsets, at - 1)
    at = at + #token
  end
  table.insert(offsets, #text)
  return tokens, offsets
end

---Differences with only one character between them are joined, because they read better as one.
---@param old string
---@param new string
---@return bonk.Difference[] differences in bytes
function M.words(old, new)
  local old_tokens, old_offsets = tokenize(old)
  local new_tokens, new_offsets = tokenize(new)
  local differences = {}
  for _, it in ipairs(compare_lists(old_tokens, new_tokens)) do
    local last, old_from = differences[#differences], old_offsets[it.old_from + 1]
    if not (last and old:sub(last.old_to + 1, old_from):find('^%W$')) then
      last = { old_from = old_from, new_from = new_offsets[it.new_from + 1] }
      table.insert(differences, last)
    end
    last.old_to, last.new_to = old_offsets[it.old_to + 1], new_offsets[it.new_to + 1]
  end
  return differences
end

return M
