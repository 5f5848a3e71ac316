-- bonk with its default settings, for bench/typing.ts.
vim.opt.runtimepath:prepend(vim.env.BONK)
require('bonk').setup({
  providers = { [vim.env.MODEL_SERVER] = { url = vim.env.MODEL_URL } },
  completion = { provider = vim.env.MODEL_SERVER },
})
