if vim.g.loaded_bonk then
  return
end
vim.g.loaded_bonk = true

if vim.fn.has('nvim-0.10') == 0 then
  vim.notify('bonk needs Neovim 0.10 or later.', vim.log.levels.ERROR)
  return
end

-- Plugin managers build no help tags for a folder that they didn't install.
local doc = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h') .. '/doc'
if vim.fn.getftime(doc .. '/tags') < vim.fn.getftime(doc .. '/bonk.txt') then
  pcall(vim.cmd.helptags, { doc, magic = { file = false } }) -- the folder may be read-only
end

vim.api.nvim_create_user_command('Bonk', function(command)
  require('bonk.commands').run(command)
end, {
  nargs = '*',
  range = true,
  desc = 'AI code completion',
  complete = function(lead, line, column)
    return require('bonk.commands').complete(lead, line:sub(1, column))
  end,
})
