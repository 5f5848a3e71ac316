-- Helpers for the :Bonk subcommands: requests to the server, messages and scratch windows.
local client = require('bonk.client')
local documents = require('bonk.documents')

local api = vim.api
local M = {}

---Shows the answer to a :Bonk command. Unlike a notice, it is never shortened.
---@param text string
---@param level? integer
function M.say(text, level)
  vim.notify('bonk: ' .. text, level or vim.log.levels.INFO)
end

---Shows progress on the command line, where the next message overwrites it.
---@param text string
function M.progress(text)
  if vim.fn.mode() == 'n' then
    vim.cmd.redraw()
    api.nvim_echo({ { vim.fn.strcharpart('bonk: ' .. text, 0, vim.v.echospace) } }, false, {})
  end
end

---@param name string
---@return integer buf a new scratch buffer, in place of any other of that name
function M.scratch(name)
  name = 'bonk://' .. name
  for _, buf in ipairs(api.nvim_list_bufs()) do
    if api.nvim_buf_get_name(buf) == name then
      api.nvim_buf_delete(buf, { force = true })
    end
  end
  local buf = api.nvim_create_buf(false, true)
  api.nvim_buf_set_name(buf, name)
  vim.bo[buf].bufhidden, vim.bo[buf].modifiable = 'wipe', false
  return buf
end

---Replaces the text of a scratch buffer, and leaves it unmodifiable.
---@param buf integer
---@param text string
function M.fill(buf, text)
  vim.bo[buf].modifiable = true
  api.nvim_buf_set_lines(buf, 0, -1, true, vim.split(text:gsub('\n$', ''), '\r?\n'))
  vim.bo[buf].modifiable = false
end

---@param buf integer
---@param key string in Normal mode
---@param action function
function M.map(buf, key, action)
  vim.keymap.set('n', key, function()
    action()
  end, { buffer = buf, nowait = true })
end

---Opens and enters a window for reading, without line numbers, signs or folds.
---@param buf integer
---@param where vim.api.keyset.win_config
---@return integer win
function M.split(buf, where)
  local win = api.nvim_open_win(buf, true, where)
  local plain =
    { number = false, relativenumber = false, signcolumn = 'no', foldcolumn = '0', diff = false, spell = false }
  for name, value in pairs(vim.tbl_extend('error', plain, { wrap = true, linebreak = true, foldenable = false })) do
    api.nvim_set_option_value(name, value, { win = win, scope = 'local' })
  end
  return win
end

---Shows a title and a list of keys in a window's 'winbar'.
---@param win? integer
---@param title string
---@param keys string
function M.label(win, title, keys)
  if win and api.nvim_win_is_valid(win) then
    local text = ('%s %%<%%=%%#Comment#%s'):format(vim.fn.strtrans(title):gsub('%%', '%%%%'), keys)
    api.nvim_set_option_value('winbar', text, { win = win, scope = 'local' })
  end
end

---Makes a change to a window's text, and keeps its end in view if the cursor was on the last line.
---@param win? integer|false
---@param change fun()
function M.keep_end_in_view(win, change)
  local is_open = win and api.nvim_win_is_valid(win)
  local follows = is_open and vim.fn.line('.', win) == vim.fn.line('$', win)
  change()
  if follows then
    api.nvim_win_call(win, function()
      vim.cmd('normal! G$')
    end)
  end
end

---@param text string
function M.yank(text)
  vim.fn.setreg(vim.v.register, text, text:find('\n') and 'l' or 'c')
  M.say('Yanked.')
end

---Opens text in a read-only split that `q` closes.
---@param name string
---@param text string
---@return integer buf
function M.show(name, text)
  local buf = M.scratch(name)
  M.fill(buf, text)
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buf, nowait = true })
  vim.cmd.stopinsert()
  M.split(buf, { split = 'below' })
  return buf
end

---Sends a request once the server is up. If `params` is a table, the current buffer and cursor are added to it.
---@param method string
---@param params table|fun(): table
---@param on_result fun(result: table)
---@param on_partial? fun(value: table)
---@param on_failure? fun(message: string) by default, the message is shown
---@return fun() cancel after which no callback runs
function M.ask(method, params, on_result, on_partial, on_failure)
  local is_over, cancel, watcher = false, nil, nil
  local function finish()
    local was_over = is_over
    is_over = true
    pcall(api.nvim_del_autocmd, watcher)
    return not was_over
  end
  local function fail(message)
    if finish() and on_failure then
      on_failure(message)
    elseif not on_failure then
      M.say(message, vim.log.levels.ERROR)
    end
  end
  -- A server that crashes or never starts sends no response, so the request fails when the status says so.
  local server
  local check = vim.schedule_wrap(function()
    local problem = require('bonk.launch').problem
      or server and client.get() ~= server and 'The server stopped. Try again.'
    return problem and not is_over and fail(problem)
  end)
  watcher = api.nvim_create_autocmd('User', { pattern = 'BonkStatus', callback = check })
  check()
  client.start(function()
    if is_over then
      return
    end
    server = client.get()
    local given = type(params) == 'function' and params() or vim.tbl_extend('keep', params, documents.at_cursor() or {})
    cancel = client.request(method, vim.tbl_extend('keep', vim.empty_dict(), given), function(result, err)
      if err then
        fail(err.message)
      elseif finish() then
        on_result(result or {})
      end
    end, on_partial)
  end)
  return function()
    if finish() and cancel then
      cancel()
    end
  end
end

---Sends a request as `ask` does, and blocks until the response comes. <C-c> stops the wait.
---@param method string
---@param params table|fun(): table
---@param limit_ms? integer
---@return table? result
---@return string? problem
function M.wait(method, params, limit_ms)
  local result, problem
  local cancel = M.ask(
    method,
    params,
    function(value)
      result = value
    end,
    nil,
    function(message)
      problem = message
    end
  )
  vim.wait(limit_ms or 120000, function()
    return result ~= nil or problem ~= nil
  end, 2)
  cancel()
  return result, problem or 'The server did not answer.'
end

return M
