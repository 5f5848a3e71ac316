-- Suggestions in Neovim's completion menu, with no plugin. blink.cmp and nvim-cmp need only the first two calls.
vim.lsp.config('bonk', {
  cmd = { 'bonk-lsp', '--stdio' },
  root_markers = { '.git' },
  init_options = { completion = { menu = true } },
})
vim.lsp.enable('bonk')

vim.o.completeopt = 'menuone,noinsert,popup'
vim.api.nvim_create_autocmd('LspAttach', {
  callback = function(event)
    vim.lsp.completion.enable(true, event.data.client_id, event.buf, { autotrigger = true })
  end,
})
