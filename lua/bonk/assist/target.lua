-- What a command or a question is about: a buffer, its cursor or selection, and its diagnostics.
local compat = require('bonk.compat')
local documents = require('bonk.documents')

local api = vim.api
local M = {}

---@class bonk.Target
---@field win integer
---@field buf integer
---@field range? lsp.Range

---@param row integer from 1
---@param bytes integer the position's byte offset in the line
---@return lsp.Position
local function position(row, bytes)
  return { line = row - 1, character = compat.utf16_length(vim.fn.getline(row):sub(1, bytes)) }
end

---@param from integer[] as getpos() gives it
---@param to integer[]
---@param by_character boolean
---@return lsp.Range
local function range_between(from, to, by_character)
  if from[2] > to[2] or (from[2] == to[2] and from[3] > to[3]) then
    from, to = to, from
  end
  local line = vim.fn.getline(to[2])
  local last = vim.o.selection == 'exclusive' and '' or vim.fn.matchstr(line, '.', math.min(to[3] - 1, #line))
  return {
    start = position(from[2], by_character and from[3] - 1 or 0),
    ['end'] = position(to[2], by_character and to[3] - 1 + #last or #line),
  }
end

---Returns the current buffer and range. In Visual mode, it takes the selection and leaves the mode.
---@param lines? integer[] the first and last line of an Ex command's range
---@return bonk.Target
function M.here(lines)
  local target, mode = { win = api.nvim_get_current_win(), buf = api.nvim_get_current_buf() }, vim.fn.mode()
  if mode:find('^[vV\22]') then
    target.range = range_between(vim.fn.getpos('v'), vim.fn.getpos('.'), mode == 'v')
    vim.cmd('normal! \27')
  elseif lines then
    local from, to = vim.fn.getpos("'<"), vim.fn.getpos("'>")
    local is_visual_range = vim.fn.histget(':', -1):find("^'<,'>") and from[2] == lines[1] and to[2] == lines[2]
    local by_character = is_visual_range and vim.fn.visualmode() == 'v'
    target.range = by_character and range_between(from, to, true)
      or range_between({ 0, lines[1], 1 }, { 0, lines[2], 1 }, false)
  end
  return target
end

---Syncs the target's buffer, and builds the request parameters for it. The server must be running.
---@param target? bonk.Target
---@return table params empty if the server does not have that buffer
function M.params(target)
  if not target or not api.nvim_buf_is_loaded(target.buf) then
    return {}
  end
  local params = api.nvim_buf_call(target.buf, documents.at_cursor)
  if not params then
    return {}
  end
  params.range = target.range
  params.diagnostics = vim.tbl_map(function(it)
    local range =
      { start = { line = it.lnum, character = 0 }, ['end'] = { line = it.end_lnum or it.lnum, character = 0 } }
    return { range = range, message = it.message }
  end, vim.diagnostic.get(target.buf))
  return params
end

return M
