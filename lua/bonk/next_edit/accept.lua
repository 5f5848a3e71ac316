-- Takes a next edit: jumps to it, or applies it and asks for the one after.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local completion = require('bonk.completion')
local documents = require('bonk.documents')
local next_edit = require('bonk.next_edit')
local notice = require('bonk.ui.notice')
local text_edits = require('bonk.text_edits')
local triggers = require('bonk.next_edit.triggers')
local view = require('bonk.next_edit.view')

local api = vim.api
local M = {}

---@param item bonk.NextEditItem
---@param with_rest boolean
---@return lsp.TextEdit[]
local function edits_of(item, with_rest)
  return vim.tbl_map(function(it)
    return { range = it.range, newText = it.text }
  end, vim.list_extend({ item }, with_rest and vim.tbl_get(item, 'bonk', 'rest') or {}))
end

---@param item bonk.NextEditItem for a file that the server read from the disk
---@return boolean
local function fits_current_buffer(item)
  return item.range['end'].line <= api.nvim_buf_line_count(0)
    and text_edits.text_in(0, item.range) == vim.tbl_get(item, 'bonk', 'oldText')
end

---Goes to the file of an edit, in a window that shows it already or else in this one.
---@param item bonk.NextEditItem
---@return string? problem
local function enter_file(item)
  local target = item.textDocument
  local buf = documents.buffer_of(target.uri) or vim.uri_to_bufnr(target.uri)
  local win = vim.fn.bufwinid(buf)
  local ok, problem = pcall(vim.cmd, win > 0 and ('call win_gotoid(%d)'):format(win) or 'hide buffer ' .. buf)
  if not ok then
    return problem
  end
  vim.bo[buf].buflisted = true
  documents.sync(buf)
  local was_open = type(target.version) == 'number'
  local fits = was_open and documents.version_of(buf) == target.version or not was_open and fits_current_buffer(item)
  return buffers.why_skipped(buf) or not fits and 'This file has changed, so the edit was dropped.' or nil
end

local function jump()
  local extent, was_on_screen = assert(view.extent()), view.is_on_screen()
  vim.cmd("normal! m'")
  api.nvim_win_set_cursor(0, { extent.row + 1, extent.col })
  if not was_on_screen then
    vim.cmd('normal! zvzz')
    api.nvim_win_set_cursor(0, { extent.row + 1, extent.col }) -- :normal moves it off the end of a line
  end
  require('bonk.diff').reveal_top(api.nvim_get_current_win())
end

---@param item bonk.NextEditItem
---@param with_rest boolean
local function apply(item, with_rest)
  next_edit.clear()
  if item.command and client.get() then
    client.request('workspace/executeCommand', { command = item.command.command, arguments = item.command.arguments })
  end
  local row, col = unpack(text_edits.apply(api.nvim_get_current_buf(), edits_of(item, with_rest)))
  if not with_rest then
    api.nvim_win_set_cursor(0, { row + 1, vim.fn.mode(true) == 'n' and math.max(col - 1, 0) or col })
  end
  triggers.finish_change({ is_followed = true })
end

---The second step. It runs outside any `expr` mapping, so it may change text.
---@param with_rest boolean
function M.take(with_rest)
  local offer = next_edit.visible()
  if not offer then
    return
  end
  local item, is_here = offer.item, view.is_at_cursor()
  if offer.is_elsewhere then
    next_edit.clear()
    local problem = enter_file(item)
    if problem then
      return notice.show(problem)
    end
    next_edit.adopt(item)
  end
  if not next_edit.visible() then
    return
  elseif with_rest or is_here then
    apply(item, with_rest)
  else
    offer.is_followed = true
    jump()
  end
  completion.skip_position() -- or ghost text would come, and take the accept key
  vim.schedule(next_edit.refresh)
end

---The first step. It only queues keys, so an `expr` mapping may call it.
---@param with_rest boolean also apply the other uses of a rename, without a jump
---@return boolean acted
function M.start(with_rest)
  local offer, mode = next_edit.visible(), api.nvim_get_mode().mode
  if not offer or not (mode == 'n' or mode:find('^i') or mode:find('^ni')) then
    return false
  elseif
    with_rest and vim.tbl_get(offer.item, 'bonk', 'kind') ~= 'rename' or not with_rest and view.leaves_key_to_indent()
  then
    return false
  end
  -- Stepping out of Insert mode ends what `.` repeats, and the undo step of what was typed.
  local keys = ("%s<Cmd>lua require('bonk.next_edit.accept').take(%s)<CR>"):format(
    mode:find('^i') and '<C-\\><C-o>' or '',
    with_rest
  )
  api.nvim_feedkeys(vim.keycode(keys), 'in', false)
  return true
end

return M
