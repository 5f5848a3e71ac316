-- Ghost text in Neovim 0.12, with no plugin.
vim.lsp.config('bonk', { cmd = { 'bonk-lsp', '--stdio' }, root_markers = { '.git' } })
vim.lsp.enable('bonk')
vim.lsp.inline_completion.enable()
vim.keymap.set('i', '<Tab>', function()
  return vim.lsp.inline_completion.get() and '' or '<Tab>'
end, { expr = true })
