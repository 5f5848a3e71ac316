-- Next edits drawn by sidekick.nvim, which takes them from any client with "copilot" in its name.
vim.lsp.config('bonk_as_copilot', { cmd = { 'bonk-lsp', '--stdio' }, root_markers = { '.git' } })
vim.lsp.enable('bonk_as_copilot')
require('sidekick').setup()
vim.keymap.set('n', '<Tab>', function()
  return require('sidekick').nes_jump_or_apply() and '' or '<Tab>'
end, { expr = true })
