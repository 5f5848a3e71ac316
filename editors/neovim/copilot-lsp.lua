-- Next edits drawn by copilot-lsp. This takes the place of vim.lsp.enable('copilot_ls').
local nes = require('copilot-lsp.nes')
local group = vim.api.nvim_create_augroup('bonk.copilot-lsp', {})
vim.lsp.config('bonk_as_copilot', {
  cmd = { 'bonk-lsp', '--stdio' },
  root_dir = vim.fn.getcwd(),
  on_init = function(client)
    nes.lsp_on_init(client, group)
  end,
})
vim.lsp.enable('bonk_as_copilot')
-- copilot-lsp would keep an edit after the text has changed, and apply it in the wrong place.
vim.api.nvim_create_autocmd({ 'TextChanged', 'TextChangedI' }, {
  callback = function()
    nes.clear()
  end,
})
vim.keymap.set('n', '<Tab>', function()
  return vim.b.nes_state and (nes.walk_cursor_start_edit() or nes.apply_pending_nes()) and '' or '<Tab>'
end, { expr = true })
