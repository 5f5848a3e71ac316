-- The tab page of a review: a file's old and new text side by side, and a panel under them.
local ui = require('bonk.ui')

local api = vim.api

---@class bonk.ReviewLayout
---@field tab integer
---@field old integer the left window
---@field new integer the right window
---@field win integer the panel's window
---@field buf integer the panel's buffer
---@field opened table<integer, 'unload'|'wipe'> the buffers that the review loaded, and how to close each
---@field shown? string the URI of the file displayed
---@field map_keys fun(buf: integer)
local Layout = {}
Layout.__index = Layout

---@param map_keys fun(buf: integer) called for each scratch buffer of the review
---@return bonk.ReviewLayout
function Layout.open(map_keys)
  local self = setmetatable({ opened = {}, map_keys = map_keys, buf = ui.scratch('review') }, Layout)
  vim.cmd('tab split')
  self.tab, self.new = api.nvim_get_current_tabpage(), api.nvim_get_current_win()
  self.old = api.nvim_open_win(0, false, { split = 'left' })
  self.win = ui.split(self.buf, { split = 'below', win = -1, height = math.max(5, math.floor(vim.o.lines / 4)) })
  vim.bo[self.buf].filetype = 'markdown'
  map_keys(self.buf)
  return self
end

---@return boolean
function Layout:has_all_windows()
  return vim.iter({ self.old, self.new, self.win }):all(api.nvim_win_is_valid)
end

---@param side 'old'|'new'
---@param hunk bonk.Hunk
---@param text string
---@return integer buf
function Layout:scratch_buffer(side, hunk, text)
  local buf = api.nvim_create_buf(false, true)
  pcall(api.nvim_buf_set_name, buf, ('bonk://%s/%s'):format(side, side == 'old' and hunk.old_file or hunk.file))
  ui.fill(buf, text)
  vim.bo[buf].bufhidden, vim.bo[buf].filetype = 'wipe', vim.filetype.match({ filename = hunk.file }) or ''
  self.map_keys(buf)
  return buf
end

---@param hunk bonk.Hunk
---@return integer? buf nil if the buffer holds something other than the file, or cannot be loaded
function Layout:file_buffer(hunk)
  local buf = vim.fn.bufadd(vim.uri_to_fname(hunk.uri))
  if not api.nvim_buf_is_loaded(buf) then
    self.opened[buf] = vim.bo[buf].buflisted and 'unload' or 'wipe'
  end
  return pcall(vim.fn.bufload, buf) and not vim.bo[buf].modified and buf or nil
end

---@param hunk bonk.Hunk
---@param texts { before: string, after: string, isOnDisk: boolean }
function Layout:show(hunk, texts)
  if self.shown ~= hunk.uri then
    self.shown = hunk.uri
    api.nvim_win_call(self.new, function()
      vim.cmd('diffoff!')
    end)
    local bufs = {
      [self.old] = self:scratch_buffer('old', hunk, texts.before),
      [self.new] = texts.isOnDisk and self:file_buffer(hunk) or self:scratch_buffer('new', hunk, texts.after),
    }
    for win, buf in pairs(bufs) do
      api.nvim_win_call(win, function()
        vim.cmd('hide buffer ' .. buf .. ' | diffthis')
      end)
    end
  end
  for _, side in ipairs({ { self.old, hunk.old_line }, { self.new, hunk.line } }) do
    api.nvim_win_call(side[1], function()
      vim.cmd(('normal! %dGzvzz'):format(math.max(1, math.min(side[2], vim.fn.line('$')))))
    end)
  end
end

---Closes the tab page, and the buffers that the review loaded unless they are modified or displayed elsewhere.
function Layout:close()
  if api.nvim_tabpage_is_valid(self.tab) then
    api.nvim_win_call(api.nvim_tabpage_get_win(self.tab), function()
      vim.cmd('diffoff!')
    end)
    if #api.nvim_list_tabpages() == 1 then
      vim.cmd.tabnew()
    end
    vim.cmd('hide tabclose ' .. api.nvim_tabpage_get_number(self.tab))
  end
  for buf, how in pairs(self.opened) do
    if api.nvim_buf_is_valid(buf) and vim.bo[buf].modified then
      vim.bo[buf].buflisted = true
    elseif api.nvim_buf_is_valid(buf) and #vim.fn.win_findbuf(buf) == 0 then
      api.nvim_buf_delete(buf, { unload = how == 'unload' })
    end
  end
end

return Layout
