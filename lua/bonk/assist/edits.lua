-- Applies a command's result to its buffers, as one undo step in each.
local documents = require('bonk.documents')
local text_edits = require('bonk.text_edits')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

---@class bonk.Edit: lsp.TextEdit
---@field uri string
---@field isNew boolean the edit is the whole text of a file that does not exist yet

---Loads and lists the buffer for a URI.
---@param uri string
---@return integer? buf nil for an unnamed buffer that is gone
local function load_buffer(uri)
  local buf = tonumber(uri:match('^untitled:Untitled%-(%d+)$')) or uri:find('^%a+:/') and vim.uri_to_bufnr(uri)
  if buf and api.nvim_buf_is_valid(buf) then
    vim.fn.bufload(buf)
    vim.bo[buf].buflisted = true
    return buf
  end
end

---Asks the server for a result's edits, for the text as it is now. Asks again if a buffer changes meanwhile.
---@param result bonk.Result
---@param by_hunk boolean whether each hunk is an edit of its own
---@param done fun(edits: bonk.Edit[])
---@param failed fun(message: string)
function M.fetch(result, by_hunk, done, failed)
  local ticks = {}
  for _, buf in ipairs(vim.list_extend(vim.tbl_map(load_buffer, result.uris), api.nvim_list_bufs())) do
    if api.nvim_buf_is_loaded(buf) and vim.bo[buf].buflisted then
      ticks[buf] = vim.b[buf].changedtick
    end
  end
  documents.sync_all()
  ui.ask('bonk/edits', { id = result.id, allowDeletion = result.allow_deletion, hunks = by_hunk }, function(answer)
    for _, edit in ipairs(answer.edits) do
      local buf = load_buffer(edit.uri)
      local skipped = not buf and 'Its buffer is gone.' or require('bonk.buffers').why_skipped(buf)
      if skipped then
        return failed('Nothing was applied. ' .. skipped)
      elseif ticks[buf] ~= vim.b[buf].changedtick then
        return M.fetch(result, by_hunk, done, failed)
      end
    end
    done(answer.edits)
  end, nil, failed)
end

---@param result bonk.Result
---@param done fun(buf: integer, rows: integer[]) called once all buffers are changed, with the first and its new rows
---@param failed fun(message: string) called if no buffer is changed
---@param left_out? table<integer, boolean> the numbers of the hunks to leave out, which must not be all of them
function M.apply(result, done, failed, left_out)
  M.fetch(result, left_out ~= nil, function(edits)
    local by_buffer, first = {}, nil
    for index, edit in ipairs(edits) do
      if edit.isNew then
        vim.fn.mkdir(vim.fs.dirname(vim.uri_to_fname(edit.uri)), 'p') -- or :write would fail
        edit.range['end'] = { line = api.nvim_buf_line_count(load_buffer(edit.uri)), character = 0 }
      end
      if not (left_out and left_out[index]) then
        local buf = assert(load_buffer(edit.uri))
        first = first or { buf = buf, row = edit.range.start.line }
        by_buffer[buf] = vim.list_extend(by_buffer[buf] or {}, { edit })
      end
    end
    local last_rows = {}
    for buf, its_edits in pairs(by_buffer) do
      last_rows[buf] = text_edits.apply(buf, its_edits)[1]
    end
    done(first.buf, { math.min(first.row, last_rows[first.buf]), last_rows[first.buf] })
  end, failed)
end

return M
