-- For vim.lsp.enable('bonk') with Neovim's own inline completion. require('bonk').setup() needs none of this.
local buffers = require('bonk.buffers')
local launch = require('bonk.launch')

---@type vim.lsp.Config
return {
  cmd = function(dispatchers)
    return vim.lsp.rpc.start(launch.command(), dispatchers)
  end,

  root_dir = function(buf, start)
    launch.when_possible(function()
      -- Neovim gives every unnamed buffer the same URI, so their texts would mix.
      local named = vim.api.nvim_buf_is_valid(buf) and vim.api.nvim_buf_get_name(buf) ~= ''
      if named and not require('bonk.config').is_set and not buffers.why_skipped(buf) then
        start()
      end
    end)
  end,

  reuse_client = function(client)
    return client.name == 'bonk' and not client:is_stopped()
  end,

  -- Otherwise the server would start without its settings, and look for a provider of its own.
  before_init = function(params, config)
    params.initializationOptions = params.initializationOptions or vim.tbl_get(config, 'settings', 'bonk')
  end,

  on_attach = function(client, buf)
    client:notify('bonk/didChangeWorkingFolder', { uri = vim.uri_from_fname(vim.fn.getcwd()) })
    -- Neovim reports a new name only at the next write, and the name decides what may be sent.
    vim.api.nvim_create_autocmd('BufFilePre', {
      buffer = buf,
      once = true,
      callback = function()
        if vim.lsp.buf_is_attached(buf, client.id) then
          vim.lsp.buf_detach_client(buf, client.id)
          vim.schedule(function()
            vim.lsp.buf_attach_client(buf, client.id)
          end)
        end
      end,
    })
  end,
}
