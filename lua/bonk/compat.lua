-- Calls into Neovim's LSP client and string functions, which differ between 0.10 and later versions.
local M = {}

local modern = vim.fn.has('nvim-0.11') == 1

---Calls a method of an LSP client.
---@param client vim.lsp.Client
---@param method string
function M.call(client, method, ...)
  if modern then
    return client[method](client, ...)
  end
  return client[method](...)
end

---Starts an LSP client without attaching it to the current buffer.
---@param config vim.lsp.ClientConfig
---@return integer? id
function M.start(config)
  if not modern then
    return (vim.lsp.start_client(config))
  end
  return vim.lsp.start(config, {
    attach = false,
    reuse_client = function()
      return false
    end,
  })
end

---Attaches or detaches a buffer without LspAttach and LspDetach. Users map `gd` and the like there, which bonk
---can't serve.
---@param buf integer
---@param client_id integer
---@param attached boolean
function M.set_attached(buf, client_id, attached)
  if vim.lsp.buf_is_attached(buf, client_id) ~= attached then
    local eventignore = vim.o.eventignore
    vim.opt.eventignore:append({ 'LspAttach', 'LspDetach' })
    pcall(attached and vim.lsp.buf_attach_client or vim.lsp.buf_detach_client, buf, client_id) -- it may be unloading
    vim.o.eventignore = eventignore
  end
end

M.diff = vim.text and vim.text.diff or vim.diff

---@param text string
---@return integer
function M.utf16_length(text)
  return modern and vim.str_utfindex(text, 'utf-16') or select(2, vim.str_utfindex(text))
end

---@param text string
---@param units integer
---@return string start the first `units` UTF-16 units of `text`, or all of it
function M.utf16_start(text, units)
  units = math.max(0, math.min(units, M.utf16_length(text)))
  return text:sub(1, modern and vim.str_byteindex(text, 'utf-16', units) or vim.str_byteindex(text, units, true))
end

return M
