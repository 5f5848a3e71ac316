-- What the subcommands share: asking the server, and showing its answer.
local client = require('bonk.client')
local documents = require('bonk.documents')

local api = vim.api
local M = {}

---An answer to a command, which unlike a notice is shown in full.
---@param text string
---@param level? integer
function M.say(text, level)
  vim.notify('bonk: ' .. text, level or vim.log.levels.INFO)
end

---Shows progress on the command line, where the next step takes its place.
---@param text string
function M.progress(text)
  if vim.fn.mode() == 'n' then
    vim.cmd.redraw()
    api.nvim_echo({ { vim.fn.strcharpart('bonk: ' .. text, 0, vim.v.echospace) } }, false, {})
  end
end

---@param name string
---@return integer buf a new scratch buffer, in place of any other of that name
function M.scratch(name)
  name = 'bonk://' .. name
  for _, buf in ipairs(api.nvim_list_bufs()) do
    if api.nvim_buf_get_name(buf) == name then
      api.nvim_buf_delete(buf, { force = true })
    end
  end
  local buf = api.nvim_create_buf(false, true)
  api.nvim_buf_set_name(buf, name)
  vim.bo[buf].bufhidden, vim.bo[buf].modifiable = 'wipe', false
  return buf
end

---@param buf integer one that the user cannot edit
---@param text string
function M.fill(buf, text)
  vim.bo[buf].modifiable = true
  api.nvim_buf_set_lines(buf, 0, -1, true, vim.split(text:gsub('\n$', ''), '\r?\n'))
  vim.bo[buf].modifiable = false
end

---@param name string
---@param text string
---@return integer buf
function M.show(name, text)
  local buf = M.scratch(name)
  M.fill(buf, text)
  vim.keymap.set('n', 'q', '<Cmd>close<CR>', { buffer = buf, nowait = true })
  vim.cmd.stopinsert()
  api.nvim_open_win(buf, true, { split = 'below' })
  return buf
end

---Sends a request once the server is up, naming the current buffer if the server has it. A failure is shown.
---@param method string
---@param params table
---@param on_result fun(result: table)
---@param on_partial? fun(value: table)
function M.ask(method, params, on_result, on_partial)
  local problem = require('bonk.launch').problem
  if problem then
    return M.say(problem, vim.log.levels.ERROR)
  end
  client.start(function()
    local whole = vim.tbl_extend('keep', vim.empty_dict(), params, documents.at_cursor() or {})
    client.request(method, whole, function(result, err)
      if err then
        return M.say(err.message, vim.log.levels.ERROR)
      end
      on_result(result)
    end, on_partial)
  end)
end

return M
