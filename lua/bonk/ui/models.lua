-- The subcommands that choose, start and download models, and show their statistics.
local status = require('bonk.ui.status')
local ui = require('bonk.ui')

local M = {}

---The user's choice of model and trigger. It is sent again when the server restarts.
---@type table?
local picked

vim.api.nvim_create_autocmd('User', {
  group = vim.api.nvim_create_augroup('bonk.models', { clear = true }),
  pattern = 'BonkReady',
  callback = function()
    if picked and next(picked) then
      require('bonk.client').request('bonk/pick', picked)
    end
  end,
})

---@param choice { provider?: string, model?: string, trigger?: string, reset?: boolean }
local function pick(choice)
  ui.ask('bonk/pick', choice, function(result)
    picked = result.picked
    require('bonk.completion').reset()
    ui.say(status.describe(result), result.state == 'error' and vim.log.levels.WARN or nil)
  end)
end

---@param result { message: string }
local function show_message(result)
  ui.say(result.message)
end

---@param prompt string
---@param extras { label: string, choice: table }[] entries to offer after the models
---@param done fun(choice: table)
---@param all? boolean also list the models of local servers on their default ports, and of services that have a key
function M.choose(prompt, extras, done, all)
  ui.ask('bonk/models', { all = all }, function(found)
    local entries = {}
    for _, it in ipairs(found.models) do
      local label = it.provider .. (it.model and '/' .. it.model or '') .. (it.paid and '  (costs money)' or '')
      table.insert(entries, { label = label, choice = { provider = it.provider, model = it.model } })
    end
    vim.list_extend(entries, extras)
    vim.list_extend(entries, { not all and { label = 'Look for more providers' } or nil })
    vim.ui.select(entries, {
      prompt = table.concat(vim.list_extend(found.problems, { prompt }), '\n'),
      format_item = function(entry)
        return entry.label
      end,
    }, function(entry)
      if entry and entry.choice then
        done(entry.choice)
      elseif entry then
        M.choose(prompt, extras, done, true)
      end
    end)
  end)
end

---@param name? string PROVIDER, PROVIDER/MODEL, or "default"
function M.model(name)
  if not name then
    local now = status.get()
    local other = now.trigger == 'manual' and 'auto' or 'manual'
    return M.choose(('Complete with, in place of %s:'):format(now.model or 'the default'), {
      { label = 'Set the trigger to ' .. other, choice = { trigger = other } },
      { label = 'Go back to the settings', choice = { reset = true } },
    }, pick)
  end
  pick(name == 'default' and { reset = true } or { provider = name:match('^[^/]*'), model = name:match('/(.+)') })
end

---@param trigger? 'auto'|'manual' the other one, by default
function M.trigger(trigger)
  pick({ trigger = trigger or status.get().trigger == 'manual' and 'auto' or 'manual' })
end

---@param action? 'start'|'stop'
function M.serve(action)
  ui.progress(action == 'stop' and 'stopping…' or 'starting…')
  ui.ask('bonk/serve', { action = action }, show_message)
end

---@param model? string
function M.pull(model)
  ui.ask('bonk/pull', { model = model }, show_message, function(step)
    ui.progress(step.message)
  end)
end

---@param days? string
function M.stats(days)
  ui.ask('bonk/stats', { days = days and (tonumber(days) or days) }, function(report)
    require('bonk.ui.report').show({
      name = 'stats',
      text = report.text,
      wrap = false,
      highlights = {
        ['\\%1l.*'] = 'Title',
        ['.* keys saved .*'] = 'Comment',
        ['[█▏▎▍▌▋▊▉]\\+'] = 'DiagnosticOk',
      },
    })
  end)
end

return M
