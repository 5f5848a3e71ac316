-- Streams a command's reply into a window, and lets the user apply, refine, yank or discard the result.
local ResultWindow = require('bonk.assist.result_window')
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
---@field message? string the only field, if the command had nothing to do

---Sends a request whose answer is a result, and shows the reply as it comes.
---@param window bonk.ResultWindow
---@param method string
---@param params table|fun(): table
local function stream(window, method, params)
  local earlier, text = window.result, ''
  window.result = nil
  window:remove_hunks()
  window:display({ text = '', filetype = 'markdown', state = 'working…', keys = 'q cancel' })
  local function finish()
    window.cancel = nil
    vim.cmd('silent! checktime') -- :Bonk fix writes files while it runs the checks
  end
  window.cancel = ui.ask(method, params, function(result)
    finish()
    if result.message then
      window:close()
      return ui.say(result.message)
    end
    window:show_result(result)
  end, function(piece)
    text = text .. (piece.text or ('%s> %s\n'):format(text:find('[^\n]$') and '\n' or '', piece.note))
    ui.keep_end_in_view(window.win, function()
      ui.fill(window.buf, text)
    end)
  end, function(message)
    finish()
    if earlier then
      window:show_result(earlier)
      return ui.say(message, vim.log.levels.ERROR)
    end
    text = vim.trim(('%s\n\n> %s'):format(text, message))
    window:display({ text = text, filetype = 'markdown', state = 'failed', keys = 'q close' })
  end)
end

---Applies the result, without the hunks that the user has left out.
---@param window bonk.ResultWindow
---@param result bonk.Result
local function apply(window, result)
  local left_out = window.hunks and window.hunks:left_out()
  if left_out and next(left_out) and vim.tbl_count(left_out) == window.hunks.count then
    return window:close()
  end
  edits.apply(result, function(buf, rows)
    window:close()
    if #vim.fn.win_findbuf(buf) == 0 then
      api.nvim_open_win(buf, true, { split = 'above' })
      api.nvim_win_set_cursor(0, { rows[1] + 1, 0 })
    end
  end, function(message)
    window:show_failure(message)
  end, left_out)
end

---Makes the action that decides on the hunk at the cursor. The last decision applies the hunks that were taken.
---@param choice 'take'|'leave'
---@return fun(window: bonk.ResultWindow, result: bonk.Result)
local function choose(choice)
  return function(window, result)
    local hunks, index = window.hunks, vim.fn.line('.')
    if not (hunks and hunks.edits[index]) then
      return
    end
    hunks.choices[index] = choice
    local undecided = hunks:next_undecided(index)
    if not undecided then
      return apply(window, result)
    end
    api.nvim_win_set_cursor(window.win, { undecided, 0 })
    window:show_hunks(hunks.edits)
  end
end

---@type table<string, fun(window: bonk.ResultWindow, result: bonk.Result)>
local KEYS = {
  a = apply,
  ['<CR>'] = choose('take'),
  x = choose('leave'),
  D = function(window, result)
    if result.deletion then
      apply(window, vim.tbl_extend('force', result, { allow_deletion = true }))
    end
  end,
  r = function(window, result)
    vim.ui.input({ prompt = 'Refine: ' }, function(input)
      if input and input ~= '' and api.nvim_buf_is_valid(window.buf) then
        stream(window, 'bonk/refine', { id = result.id, input = input })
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
  local window = ResultWindow.open(title)
  for key, act in pairs(KEYS) do
    ui.map(window.buf, key, function()
      return window.result and act(window, window.result)
    end)
  end
  for _, key in ipairs({ 'q', '<C-c>' }) do
    ui.map(window.buf, key, function()
      window:close()
    end)
  end
  stream(window, method, params)
end

return M
