-- Decides which buffers bonk is on for. A buffer that is skipped never reaches the server.
local config = require('bonk.config')

local M = {}

-- The server has the same limits; applying them here saves sending megabytes that it would refuse.
local MAX_BYTES, MAX_LINE_CHARACTERS = 4000000, 10000

---@alias bonk.Scope 'global'|'filetype'|'buffer'
M.SCOPES = { 'global', 'filetype', 'buffer' }

---@param buf integer
---@return boolean
local function filetype_is_on(buf)
  local filetypes = config.options.filetypes
  return vim.F.if_nil(filetypes[vim.bo[buf].filetype], filetypes['*'], true)
end

---@param buf integer
---@return boolean
local function buffer_is_on(buf)
  local own = vim.F.if_nil(vim.b[buf].bonk_enabled, filetype_is_on(buf))
  return own ~= false and own ~= 0
end

---@param scope bonk.Scope
---@param on? boolean the opposite of the present state, by default
---@return boolean on
function M.switch(scope, on)
  if scope == 'buffer' then
    on = vim.F.if_nil(on, not buffer_is_on(0))
    vim.b.bonk_enabled = on
  elseif scope == 'filetype' then
    on = vim.F.if_nil(on, not filetype_is_on(0))
    config.options.filetypes[vim.bo.filetype] = on
  else
    on = vim.F.if_nil(on, not config.options.enabled)
    config.options.enabled = on
  end
  return on
end

---@param buf integer
---@return string? reason
function M.why_skipped(buf)
  local options = vim.bo[buf]
  if config.blocking_problem then
    return config.blocking_problem
  elseif not config.options.enabled then
    return 'Switched off. :Bonk enable switches it on.'
  elseif not buffer_is_on(buf) then
    local scope = vim.b[buf].bonk_enabled == nil and 'filetype' or 'buffer'
    return ('Switched off for this %s. :Bonk enable %s switches it on.'):format(scope, scope)
  elseif options.buftype ~= '' then
    return ('Skipped: this is a %s buffer.'):format(options.buftype)
  elseif options.readonly or not options.modifiable then
    return 'Skipped: this buffer is read-only.'
  elseif vim.api.nvim_buf_get_offset(buf, vim.api.nvim_buf_line_count(buf)) > MAX_BYTES then
    return 'Skipped: this buffer is larger than 4 MB.'
  end
end

---Why no request is sent at the cursor.
---@return string? reason
function M.why_not_here()
  local reason = M.why_skipped(vim.api.nvim_get_current_buf())
  if reason then
    return reason
  end
  -- A character takes four bytes at most, so most lines are judged without being read.
  local bytes, most = vim.fn.col('$') - 1, MAX_LINE_CHARACTERS
  if bytes > 4 * most or (bytes > most and vim.fn.charcol('$') - 1 > most) then
    return 'Skipped: this line is longer than 10,000 characters.'
  end
end

return M
