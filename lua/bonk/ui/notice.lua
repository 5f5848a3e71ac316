-- Messages that nobody asked for. They never raise a hit-enter prompt, which would swallow a key.
local M = {}

local KEPT = 100

---Each notice in full, oldest first.
---@type string[]
M.history = {}

---@param line string
---@param remember? boolean whether :messages lists it
local function echo_start(line, remember)
  local more = '… (:Bonk log)'
  if vim.fn.strdisplaywidth(line) > vim.v.echospace then
    local room = math.max(1, vim.v.echospace - vim.fn.strdisplaywidth(more))
    line = vim.fn.matchstr(line, ([[^.*\%%<%dv]]):format(room + 1)) .. more
  end
  vim.cmd.redraw()
  vim.api.nvim_echo({ { line } }, remember == true, {})
end

---@param callback fun()
local function in_normal_mode(callback)
  vim.api.nvim_create_autocmd('ModeChanged', { pattern = '*:n', once = true, callback = vim.schedule_wrap(callback) })
end

---@param line string
local function echo(line)
  local mode = vim.fn.mode()
  if mode == 'c' or mode == 'r' then
    return in_normal_mode(function()
      echo(line)
    end)
  end
  -- Only :echomsg can list a whole text in :messages while it shows a part, and only with these options.
  local can_shorten = vim.o.cmdheight > 0 and vim.o.shortmess:find('T')
  if can_shorten then
    vim.cmd.redraw()
    vim.cmd.echomsg(vim.fn.string(line))
  end
  echo_start(line, not can_shorten)
  if mode == 'i' then -- where "-- INSERT --" covers it at once
    in_normal_mode(function()
      if vim.fn.mode() == 'n' then
        echo_start(line)
      end
    end)
  end
end

---@param text string
---@param level? integer one of `vim.log.levels`; WARN by default
function M.show(text, level)
  text = vim.startswith(text, 'bonk') and text or 'bonk: ' .. text
  table.insert(M.history, os.date('%H:%M:%S ') .. text)
  if #M.history > KEPT then
    table.remove(M.history, 1)
  end
  vim.schedule(function()
    local source = type(vim.notify) == 'function' and debug.getinfo(vim.notify, 'S').source or ''
    if source == '?' or source:find('vim[/\\]_') then -- Neovim's own, with or without debug information
      echo((text:gsub('%s*%c%s*', ' ')))
    else -- a notification plugin has room for all of it
      vim.notify(text, level or vim.log.levels.WARN, { title = 'bonk' })
    end
  end)
end

return M
