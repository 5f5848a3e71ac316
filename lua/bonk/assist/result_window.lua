-- The window of a command's result. It shows text or a diff, or lists the hunks that are drawn in the buffer.
local documents = require('bonk.documents')
local edits = require('bonk.assist.edits')
local ui = require('bonk.ui')

local api = vim.api

local HEIGHT_SHARE, MAX_LISTED_HUNKS = 0.4, 5
local COMMON_KEYS = 'r refine  y yank  q discard'

---@class bonk.ResultWindow
---@field buf integer
---@field win integer
---@field origin integer the window that the user came from
---@field source integer the buffer that the user came from
---@field title string
---@field result? bonk.Result
---@field hunks? bonk.HunkList set while the result is drawn in its buffer
---@field is_marked? boolean `source` shows a review's problems, until this window closes
---@field cancel? fun() stops the request that is running
local ResultWindow = {}
ResultWindow.__index = ResultWindow

local function full_height()
  return math.floor(vim.o.lines * HEIGHT_SHARE)
end

---Opens and enters the window, in place of any other result's.
---@param title string
---@return bonk.ResultWindow
function ResultWindow.open(title)
  local buf = ui.scratch('result')
  local self = setmetatable({ buf = buf, title = title, origin = api.nvim_get_current_win() }, ResultWindow)
  self.source = api.nvim_get_current_buf()
  vim.cmd.stopinsert()
  self.win = ui.split(buf, { split = 'below', win = -1, height = full_height() })
  local group = api.nvim_create_augroup('bonk.result', { clear = true })
  api.nvim_create_autocmd('CursorMoved', {
    group = group,
    buffer = buf,
    callback = function()
      return self.hunks and self.hunks:point_at(vim.fn.line('.'))
    end,
  })
  api.nvim_create_autocmd({ 'TextChanged', 'TextChangedI' }, {
    group = group,
    callback = function(event)
      if self.hunks and self.hunks.buf == event.buf then
        self:fetch_hunks()
      end
    end,
  })
  api.nvim_create_autocmd('BufWipeout', {
    buffer = buf,
    callback = function()
      api.nvim_clear_autocmds({ group = group })
      self:remove_hunks()
      if self.cancel then
        self.cancel()
      end
      if self.is_marked then
        require('bonk.assist.problems').clear(self.source)
      end
    end,
  })
  return self
end

function ResultWindow:close()
  if api.nvim_buf_is_valid(self.buf) then
    local was_here = api.nvim_get_current_win() == self.win
    api.nvim_buf_delete(self.buf, { force = true })
    if was_here and api.nvim_win_is_valid(self.origin) then
      api.nvim_set_current_win(self.origin)
    end
  end
end

function ResultWindow:remove_hunks()
  if self.hunks then
    self.hunks:clear()
  end
  self.hunks = nil
end

---@param content { text: string, filetype: string, state: string, keys: string, rows?: integer } `rows` makes it a list
function ResultWindow:display(content)
  if not (api.nvim_buf_is_valid(self.buf) and api.nvim_win_is_valid(self.win)) then
    return
  end
  ui.fill(self.buf, content.text)
  vim.bo[self.buf].filetype = content.filetype
  ui.label(self.win, ('%s: %s'):format(self.title, content.state), content.keys)
  local is_list = content.rows ~= nil
  if is_list or not vim.wo[self.win].wrap then
    api.nvim_win_set_height(self.win, is_list and content.rows + 1 or full_height()) -- one more row for the label
  end
  api.nvim_set_option_value('wrap', not is_list, { win = self.win, scope = 'local' })
  api.nvim_set_option_value('cursorline', is_list, { win = self.win, scope = 'local' })
end

---Shows why the result cannot be applied, above the result.
---@param message string
function ResultWindow:show_failure(message)
  local result = assert(self.result)
  if self.hunks then
    self.hunks:clear()
  end
  self:display({
    text = ('%s\n\n%s'):format(message, result.diff or result.deletion or result.text),
    filetype = (result.diff or result.deletion) and 'diff' or 'markdown',
    state = 'not applied',
    keys = COMMON_KEYS,
  })
end

---@param hunk_edits bonk.Edit[]
function ResultWindow:show_hunks(hunk_edits)
  self.hunks:draw(hunk_edits)
  self:display({
    text = self.hunks:describe(),
    filetype = 'bonk-hunks',
    state = #hunk_edits > 1 and #hunk_edits .. ' hunks' or self.result.model,
    keys = ('a apply  %s%s'):format(#hunk_edits > 1 and '<CR> take  x leave  ' or '', COMMON_KEYS),
    rows = math.min(#hunk_edits, MAX_LISTED_HUNKS),
  })
  if api.nvim_get_current_win() == self.win then
    self.hunks:point_at(vim.fn.line('.'))
  end
end

---Draws the hunks where they belong in the buffer's present text.
function ResultWindow:fetch_hunks()
  local hunks = assert(self.hunks)
  hunks.edits = {}
  edits.fetch(self.result, true, function(hunk_edits)
    return self.hunks == hunks and self:show_hunks(hunk_edits)
  end, function(message)
    return self.hunks == hunks and self:show_failure(message)
  end)
end

---A change to one buffer that is on the screen is drawn there. Any other result is shown in this window.
---@param result bonk.Result
function ResultWindow:show_result(result)
  self.result = result
  if api.nvim_win_is_valid(self.win) then
    api.nvim_win_set_cursor(self.win, { 1, 0 })
  end
  if result.marks and api.nvim_buf_is_loaded(self.source) then
    self.is_marked = true
    require('bonk.assist.problems').show(self.source, result.marks)
  end
  local diff = not result.problem and result.diff
  local buf = diff and #result.uris == 1 and documents.buffer_of(result.uris[1])
  if buf and vim.fn.bufwinid(buf) > 0 then
    self.hunks = require('bonk.assist.hunks').new(buf)
    return self:fetch_hunks()
  end
  local refusal = result.problem and ('> %s\n\n%s'):format(result.problem, result.deletion or result.text)
  local apply_key = result.deletion and 'D delete anyway  '
    or result.problem and ''
    or diff and 'a apply  '
    or 'a insert  '
  self:display({
    text = diff or refusal or result.text,
    filetype = (diff or result.deletion) and 'diff' or 'markdown',
    state = result.problem and 'not usable' or result.model,
    keys = apply_key .. COMMON_KEYS,
  })
end

return ResultWindow
