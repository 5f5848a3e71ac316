-- The window in which a reply streams, and then stands as text or as a diff.
local edits = require('bonk.assist.edits')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

---@class bonk.Result
---@field id integer
---@field command string
---@field action string
---@field text string
---@field diff? string
---@field deletion? string the diff of a reply that was refused only for how much it deletes
---@field allow_deletion? boolean the user has chosen to apply that diff
---@field uris string[]
---@field problem? string
---@field model string
---@field timing? string
---@field marks? bonk.ProblemMark[] a review's problems, each with its line
---@field message? string all that there is, when there was nothing to do

---@class bonk.Preview
---@field buf integer
---@field win integer
---@field origin integer the window that the user came from
---@field title string
---@field result? bonk.Result
---@field source integer the buffer that the user came from
---@field is_marked? boolean that buffer shows a review's problems, until this window closes
---@field cancel? fun()

---@param view bonk.Preview
---@param state string
---@param keys string
local function label(view, state, keys)
  ui.label(view.win, ('%s: %s'):format(view.title, state), keys)
end

---@param view bonk.Preview
local function close(view)
  if api.nvim_buf_is_valid(view.buf) then
    local was_here = api.nvim_get_current_win() == view.win
    api.nvim_buf_delete(view.buf, { force = true })
    if was_here and api.nvim_win_is_valid(view.origin) then
      api.nvim_set_current_win(view.origin)
    end
  end
end

---@param view bonk.Preview
---@param result bonk.Result
local function present(view, result)
  if result.message then
    close(view)
    return ui.say(result.message)
  end
  view.result = result
  if result.marks and api.nvim_buf_is_loaded(view.source) then
    view.is_marked = true
    require('bonk.assist.problems').show(view.source, result.marks)
  end
  local diff = not result.problem and result.diff
  local refusal = result.problem and ('> %s\n\n%s'):format(result.problem, result.deletion or result.text)
  ui.fill(view.buf, diff or refusal or result.text)
  vim.bo[view.buf].filetype = (diff or result.deletion) and 'diff' or 'markdown'
  if api.nvim_win_is_valid(view.win) then
    api.nvim_win_set_cursor(view.win, { 1, 0 })
  end
  local apply_key = result.deletion and 'D delete anyway  '
    or result.problem and ''
    or diff and 'a apply  '
    or 'a insert  '
  label(view, result.problem and 'not usable' or result.model, apply_key .. 'r refine  y yank  q discard')
end

---Sends a request whose answer is a result, and shows it as it comes.
---@param view bonk.Preview
---@param method string
---@param params table|fun(): table
local function stream(view, method, params)
  local earlier, text = view.result, ''
  view.result = nil
  ui.fill(view.buf, '')
  vim.bo[view.buf].filetype = 'markdown'
  label(view, 'working…', 'q cancel')
  view.cancel = ui.ask(method, params, function(result)
    view.cancel = nil
    vim.cmd('silent! checktime') -- :Bonk fix writes files while it runs the checks
    present(view, result)
  end, function(piece)
    text = text .. (piece.text or ('%s> %s\n'):format(text:find('[^\n]$') and '\n' or '', piece.note))
    ui.following(view.win, function()
      ui.fill(view.buf, text)
    end)
  end, function(message)
    view.cancel = nil
    vim.cmd('silent! checktime')
    if earlier then
      present(view, earlier)
      return ui.say(message, vim.log.levels.ERROR)
    end
    ui.fill(view.buf, vim.trim(('%s\n\n> %s'):format(text, message)))
    label(view, 'failed', 'q close')
  end)
end

---@param view bonk.Preview
---@param result bonk.Result
local function apply(view, result)
  edits.apply(result, function(buf, rows)
    close(view)
    if #vim.fn.win_findbuf(buf) == 0 then
      api.nvim_open_win(buf, true, { split = 'above' })
      api.nvim_win_set_cursor(0, { rows[1] + 1, 0 })
    end
  end, function(message)
    if api.nvim_buf_is_valid(view.buf) then
      ui.fill(view.buf, ('%s\n\n%s'):format(message, result.diff or result.text))
    end
  end)
end

---@type table<string, fun(view: bonk.Preview, result: bonk.Result)>
local KEYS = {
  a = apply,
  D = function(view, result)
    if result.deletion then
      apply(view, vim.tbl_extend('force', result, { allow_deletion = true }))
    end
  end,
  r = function(view, result)
    vim.ui.input({ prompt = 'Refine: ' }, function(input)
      if input and input ~= '' and api.nvim_buf_is_valid(view.buf) then
        stream(view, 'bonk/refine', { id = result.id, input = input })
      end
    end)
  end,
  y = function(_, result)
    ui.yank(result.text)
  end,
}

---Opens the window, in place of any other preview.
---@param title string
---@param method string
---@param params table|fun(): table a function is called once the server is up
function M.open(title, method, params)
  local buf = ui.scratch('result')
  local origin = api.nvim_get_current_win()
  vim.cmd.stopinsert()
  local win = ui.split(buf, { split = 'below', win = -1, height = math.floor(vim.o.lines * 0.4) })
  local view = { buf = buf, win = win, origin = origin, source = api.nvim_win_get_buf(origin), title = title }
  for key, act in pairs(KEYS) do
    ui.map(buf, key, function()
      return view.result and act(view, view.result)
    end)
  end
  for _, key in ipairs({ 'q', '<C-c>' }) do
    ui.map(buf, key, function()
      close(view)
    end)
  end
  api.nvim_create_autocmd('BufWipeout', {
    buffer = buf,
    callback = function()
      if view.cancel then
        view.cancel()
      end
      if view.is_marked then
        require('bonk.assist.problems').clear(view.source)
      end
    end,
  })
  stream(view, method, params)
end

return M
