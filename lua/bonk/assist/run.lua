-- Starts the commands of :Bonk run, :Bonk edit and :Bonk fix.
local buffers = require('bonk.buffers')
local targets = require('bonk.assist.target')
local preview = require('bonk.assist.preview')
local ui = require('bonk.ui')

local M = {}

---@param command { name: string, title: string, action: string, needsInput: boolean }
---@param input? string
---@param target bonk.Target
local function start(command, input, target)
  if command.needsInput and (input or '') == '' then
    return vim.ui.input({ prompt = command.title .. ': ' }, function(typed)
      return typed and typed ~= '' and start(command, typed, target)
    end)
  end
  local params = vim.tbl_extend('error', targets.params(target), { command = command.name, input = input })
  if command.action == 'append' then
    return require('bonk.assist.playground').run(target.buf, params)
  end
  preview.open(command.name, 'bonk/run', params)
end

---@param name? string with none, the user picks
---@param input? string
---@param lines? integer[] the first and the last, in place of the selection or the enclosing function
function M.run(name, input, lines)
  local target = targets.here(lines)
  local skipped = buffers.why_skipped(target.buf)
  if skipped then
    return ui.say(skipped, vim.log.levels.WARN)
  end
  ui.ask('bonk/commands', function()
    return targets.params(target)
  end, function(found)
    if name then -- an unlisted name is sent too, so that the server's error explains it
      local listed = vim.iter(found.commands):find(function(it)
        return it.name == name
      end)
      return start(listed or { name = name }, input, target)
    end
    vim.ui.select(found.commands, {
      prompt = table.concat(vim.list_extend(found.problems, { 'Run:' }), '\n'),
      format_item = function(it)
        return ('%-10s %s'):format(it.name, it.title)
      end,
    }, function(command)
      return command and start(command, input, target)
    end)
  end)
end

---Lists the commands for command-line completion. It waits one second at most.
---@return string[]
function M.names()
  local found = require('bonk.client').get() and ui.wait('bonk/commands', {}, 1000)
  return vim.tbl_map(function(it)
    return it.name
  end, found and found.commands or {})
end

---Opens the user's own copy of a built-in command.
---@param name? string
function M.customize(name)
  ui.ask('bonk/copyCommand', { command = name or '' }, function(copy)
    vim.cmd.split(vim.fn.fnameescape(copy.file))
  end)
end

---@param checks string[] the checks to run; empty for all that are configured
function M.fix(checks)
  local target = targets.here()
  preview.open('fix', 'bonk/fix', function()
    require('bonk.documents').sync_all()
    return vim.tbl_extend('error', targets.params(target), { checks = checks })
  end)
end

---Cancels any command or chat request that is running.
function M.cancel()
  require('bonk.assist.playground').cancel()
  require('bonk.assist.chat').cancel()
  local buf = vim.fn.bufnr('^bonk://result$')
  if buf > 0 then
    vim.api.nvim_buf_delete(buf, { force = true })
  end
end

return M
