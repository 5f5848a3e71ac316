-- The subcommands of :Bonk.
local bonk = require('bonk')
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local config = require('bonk.config')
local documents = require('bonk.documents')
local notice = require('bonk.notice')
local spelling = require('bonk.spelling')
local status = require('bonk.status')

local api = vim.api
local M = {}

local LOG_LINES = 500

---An answer to a command, which unlike a notice is shown in full.
---@param text string
---@param level? integer
local function say(text, level)
  vim.notify('bonk: ' .. text, level or vim.log.levels.INFO)
end

---@param name string
---@param text string
local function show_in_window(name, text)
  name = 'bonk://' .. name
  for _, buf in ipairs(api.nvim_list_bufs()) do
    if api.nvim_buf_get_name(buf) == name then
      api.nvim_buf_delete(buf, { force = true })
    end
  end
  local buf = api.nvim_create_buf(false, true)
  api.nvim_buf_set_name(buf, name)
  api.nvim_buf_set_lines(buf, 0, -1, true, vim.split(text, '\r?\n'))
  vim.bo[buf].bufhidden, vim.bo[buf].modifiable = 'wipe', false
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buf, nowait = true })
  vim.cmd.stopinsert()
  api.nvim_open_win(buf, true, { split = 'below' })
end

---Sends a request about the cursor, or says why it cannot.
---@param method string
---@param to_params fun(cursor: lsp.TextDocumentPositionParams): table? nil calls it off
---@param on_result fun(result: table)
local function ask_here(method, to_params, on_result)
  local cursor = config.is_set and documents.at_cursor()
  if not cursor then
    return say(status.describe(status.get()), vim.log.levels.WARN)
  end
  local params = to_params(cursor)
  if params and client.get() then
    client.request(method, params, function(result, err)
      if err then
        return say(err.message, vim.log.levels.ERROR)
      end
      on_result(result)
    end)
  end
end

local function context()
  ask_here('bonk/context', function(cursor)
    -- Normal mode cannot reach the end of a line, where Insert mode left off.
    local line, col = api.nvim_get_current_line(), api.nvim_win_get_cursor(0)[2]
    local left_at = api.nvim_buf_get_mark(0, '^')
    local on_last_character = vim.fn.strchars(line:sub(col + 1), true) == 1
    if on_last_character and left_at[1] == cursor.position.line + 1 and left_at[2] >= #line then
      cursor.position.character = require('bonk.compat').utf16_length(line)
    end
    return cursor
  end, function(result)
    show_in_window('context', result.text)
  end)
end

local function trust()
  ask_here('bonk/trust', function(cursor)
    local project = require('bonk.roots').find(0) or vim.fn.expand('%:p:h')
    local question = 'Trust %s?\nIts .bonk files can then choose where your code is sent, and run programs.'
    return vim.fn.confirm(question:format(project), '&Yes\n&No', 2) == 1 and { uri = cursor.textDocument.uri } or nil
  end, function(result)
    say(result.message)
  end)
end

local function log()
  status.fetch(function(server)
    local lines = vim.list_extend({ '# Notices' }, notice.history)
    local file = server and server.log or vim.lsp.log.get_filename()
    vim.list_extend(lines, { '', '# ' .. file })
    vim.list_extend(lines, vim.fn.filereadable(file) == 1 and vim.fn.readfile(file, '', -LOG_LINES) or {})
    show_in_window('log', table.concat(lines, '\n'))
  end)
end

---@param on? boolean
local function switch(on)
  return {
    arguments = buffers.SCOPES,
    run = function(scope)
      local where = (scope or 'global') == 'global' and '' or ' for this ' .. scope
      say((bonk.toggle(scope, on) and 'on' or 'off') .. where)
    end,
  }
end

---@type table<string, { run: fun(argument?: string), arguments?: string[] }>
local SUBCOMMANDS = {
  complete = {
    arguments = { 'line', 'block' },
    run = function(extent)
      bonk.complete({ extent = extent })
    end,
  },
  context = { run = context },
  disable = switch(false),
  enable = switch(true),
  log = { run = log },
  restart = { run = bonk.restart },
  status = {
    run = function()
      status.fetch(function(server)
        say(status.describe(status.get(server)))
      end)
    end,
  },
  toggle = switch(nil),
  trust = { run = trust },
}

---@param words string[]
function M.run(words)
  local name, argument = words[1] or 'status', words[2]
  local subcommand, problem = SUBCOMMANDS[name], nil
  if not subcommand then
    problem = ('There is no :Bonk %s. %s'):format(name, spelling.hint(name, vim.tbl_keys(SUBCOMMANDS)))
  elseif #words > (subcommand.arguments and 2 or 1) then
    problem = (':Bonk %s takes %s argument.'):format(name, subcommand.arguments and 'one' or 'no')
  elseif argument and not vim.list_contains(subcommand.arguments, argument) then
    problem = (':Bonk %s does not take "%s". %s'):format(name, argument, spelling.hint(argument, subcommand.arguments))
  elseif not config.is_set and name ~= 'log' then
    problem = status.get().message
  end
  if problem then
    return say(problem, vim.log.levels.WARN)
  end
  subcommand.run(argument)
end

---@param lead string the word under the cursor
---@param line string the command line up to the cursor
---@return string[]
function M.complete(lead, line)
  local words = vim.split(line:match('Bo?n?k?%s+(.*)') or '', '%s+')
  local choices = #words == 1 and vim.fn.sort(vim.tbl_keys(SUBCOMMANDS))
    or #words == 2 and vim.tbl_get(SUBCOMMANDS, words[1], 'arguments')
    or {}
  return vim.tbl_filter(function(choice)
    return vim.startswith(choice, lead)
  end, choices)
end

return M
