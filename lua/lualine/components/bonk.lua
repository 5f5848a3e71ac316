-- The lualine component 'bonk'. See :help bonk-lualine.
local component = require('lualine.component'):extend()

-- By the state in require('bonk').status(). When ready, the component names the model.
local LABELS =
  { off = 'bonk off', starting = 'bonk …', ready = 'bonk %s', working = 'bonk %s …', error = 'bonk error' }

---@param options table
function component:init(options)
  component.super.init(self, options)
  vim.api.nvim_create_autocmd('User', {
    group = vim.api.nvim_create_augroup('bonk.lualine', { clear = true }),
    pattern = 'BonkStatus',
    callback = function()
      require('lualine').refresh()
    end,
  })
end

---@return string
function component.update_status()
  local status = require('bonk').status()
  local name = (status.model or '') ~= '' and status.model or status.provider or ''
  local label = LABELS[status.state]:format(name:match('[^/]*$'))
  return (vim.trim(label):gsub('%%', '%%%%')) -- % starts an item in 'statusline'
end

return component
