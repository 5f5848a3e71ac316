-- Puts a result into its buffers, as one undo step in each.
local compat = require('bonk.compat')
local documents = require('bonk.documents')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

---@class bonk.Edit
---@field uri string
---@field range lsp.Range
---@field newText string
---@field isNew boolean

---@param uri string
---@return integer? buf loaded, and listed
local function buffer_of(uri)
  local buf = tonumber(uri:match('^untitled:Untitled%-(%d+)$')) or uri:find('^%a+:/') and vim.uri_to_bufnr(uri)
  if buf and api.nvim_buf_is_valid(buf) then
    vim.fn.bufload(buf)
    vim.bo[buf].buflisted = true
    return buf
  end
end

---@param buf integer
---@param edit bonk.Edit
---@return integer[] rows the first and last that it wrote, from 0
local function write(buf, edit)
  local new_text = edit.newText:gsub('\r\n?', '\n')
  local lines, count = vim.split(new_text, '\n'), api.nvim_buf_line_count(buf)
  local from, to = edit.range.start, edit.range['end']
  local function column(position)
    return #compat.utf16_start(
      api.nvim_buf_get_lines(buf, position.line, position.line + 1, true)[1],
      position.character
    )
  end
  api.nvim_buf_call(buf, function()
    vim.cmd('let &l:undolevels = &l:undolevels') -- ends the undo step before this one
  end)
  if to.line < count and not edit.isNew then
    api.nvim_buf_set_text(buf, from.line, column(from), to.line, column(to), lines)
  else -- it takes in the last line's end, which a buffer only implies
    local kept = from.line < count and api.nvim_buf_get_text(buf, from.line, 0, from.line, column(from), {})[1] or ''
    local text = kept .. new_text
    api.nvim_buf_set_lines(buf, from.line, -1, true, text == '' and {} or vim.split(text:gsub('\n$', ''), '\n'))
  end
  return { from.line, math.min(from.line + #lines, api.nvim_buf_line_count(buf)) - 1 }
end

---Asks the server where the result goes now, and asks again if a key comes in between.
---@param result { id: integer, uris: string[] }
---@param done fun(buf: integer, rows: integer[]) called for the first buffer, once all are changed
---@param failed fun(message: string) called if none is
function M.apply(result, done, failed)
  local ticks = {}
  for _, buf in ipairs(vim.list_extend(vim.tbl_map(buffer_of, result.uris), api.nvim_list_bufs())) do
    if api.nvim_buf_is_loaded(buf) and vim.bo[buf].buflisted then
      ticks[buf] = vim.b[buf].changedtick
    end
  end
  documents.sync_all()
  ui.ask('bonk/edits', { id = result.id, allowDeletion = result.allow_deletion }, function(answer)
    local bufs = {}
    for i, edit in ipairs(answer.edits) do
      bufs[i] = buffer_of(edit.uri)
      local skipped = not bufs[i] and 'Its buffer is gone.' or require('bonk.buffers').why_skipped(bufs[i])
      if skipped then
        return failed('Nothing was applied. ' .. skipped)
      elseif ticks[bufs[i]] ~= vim.b[bufs[i]].changedtick then
        return M.apply(result, done, failed)
      end
    end
    local rows = {}
    for i, edit in ipairs(answer.edits) do
      if edit.isNew then -- or :write would fail
        vim.fn.mkdir(vim.fs.dirname(vim.uri_to_fname(edit.uri)), 'p')
      end
      rows[i] = write(bufs[i], edit)
    end
    done(bufs[1], rows[1])
  end, nil, failed)
end

return M
