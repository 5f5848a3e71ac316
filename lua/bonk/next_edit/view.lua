-- Shows a next edit: its diff, and a hint that says where it is and which key takes it.
local config = require('bonk.config')
local diff = require('bonk.diff')
local normal_keys = require('bonk.next_edit.normal_keys')
local viewport = require('bonk.completion.viewport')

local api = vim.api
local M = {}

local DIFF, HINT = api.nvim_create_namespace('bonk.next_edit'), api.nvim_create_namespace('bonk.next_edit.hint')

---@type { buf: integer, extent?: bonk.DiffExtent, hint?: table }? `extent` is nil for an edit of another file
local shown

---@return boolean
function M.is_shown()
  return shown ~= nil
end

---@return bonk.DiffExtent?
function M.extent()
  return shown and shown.extent
end

---@return boolean
function M.is_on_screen()
  local extent = M.extent()
  return extent ~= nil
    and vim.fn.foldclosed(extent.row + 1) < 0
    and vim.fn.screenpos(0, extent.row + 1, extent.col + 1).row > 0
end

---Whether accepting applies the edit, rather than jumps to it.
---@return boolean
function M.is_at_cursor()
  local extent, row = M.extent(), vim.fn.line('.') - 1
  return extent ~= nil and extent.first <= row and row <= extent.last and M.is_on_screen()
end

---Whether the accept key is left to indent: it may be <Tab>, and the cursor is in the indent of another line.
---@return boolean
function M.leaves_key_to_indent()
  local key = config.options.keymaps.accept
  return vim.fn.mode() == 'i'
    and vim.keycode(key or '<Tab>') == '\t'
    and not api.nvim_get_current_line():sub(1, vim.fn.col('.') - 1):find('%S')
    and not M.is_at_cursor()
end

---@param offer bonk.Offer
---@return string? place nil if the edit can be seen
local function describe_place(offer)
  if offer.is_elsewhere then
    local uri = offer.item.textDocument.uri
    local name = uri:find('^file:') and vim.fn.fnamemodify(vim.uri_to_fname(uri), ':~:.') or uri
    return ('→ %s:%d'):format(vim.fn.strtrans(name), offer.item.range.start.line + 1)
  elseif not M.is_on_screen() then
    local line, here = shown.extent.row + 1, vim.fn.line('.')
    return ('%s line %d'):format(line < here and '↑' or line > here and '↓' or '→', line)
  end
end

---@param offer bonk.Offer
---@return { row: integer, text: string }
local function hint_for(offer)
  local keys, place, is_here = config.options.keymaps, describe_place(offer), M.is_at_cursor()
  local parts = { place }
  if keys.accept and not M.leaves_key_to_indent() then
    table.insert(parts, keys.accept .. (is_here and ' accept' or ' jump'))
  else
    table.insert(parts, 1, 'next edit')
  end
  local rest = vim.tbl_get(offer.item, 'bonk', 'rest') or {}
  if #rest > 0 then
    table.insert(parts, ('%s all %d lines'):format(keys.accept_all or ':Bonk next-edit', #rest + 1))
  end
  return { row = place and vim.fn.line('.') - 1 or shown.extent.row, text = table.concat(parts, '  ') }
end

---Draws the hint after its line, or at the window's right edge if the line leaves no room.
---@param hint { row: integer, text: string }
local function draw_hint(hint)
  local line, window = vim.fn.getline(hint.row + 1), viewport.measure()
  local width = viewport.measure_line({ buf = shown.buf, row = hint.row, before = line, after = '' }).width
  local used = vim.wo.wrap and width % math.max(window.width, 1) or width - window.scrolled
  local position = used + viewport.width(hint.text) + 2 <= window.width and 'eol' or 'right_align'
  local options = { id = 1, virt_text = { { ' ' .. hint.text, 'BonkHint' } }, virt_text_pos = position, priority = 1 }
  api.nvim_buf_set_extmark(shown.buf, HINT, hint.row, 0, options)
end

function M.hide()
  if shown and api.nvim_buf_is_valid(shown.buf) then
    api.nvim_buf_clear_namespace(shown.buf, DIFF, 0, -1)
    api.nvim_buf_clear_namespace(shown.buf, HINT, 0, -1)
  end
  shown = nil
  normal_keys.release()
end

---Draws what is not drawn yet. It runs after each redraw, so it must not cause one when nothing has changed.
---@param offer bonk.Offer
---@return boolean is_shown false for an edit that changes nothing
function M.show(offer)
  if not shown then
    diff.define_highlights()
    shown = { buf = offer.buf }
    if not offer.is_elsewhere then
      shown.extent = diff.draw(offer.buf, DIFF, { range = offer.item.range, newText = offer.item.text })
      if not shown.extent then
        return false
      end
      diff.reveal_top(api.nvim_get_current_win())
    end
  end
  normal_keys.hold(offer.buf)
  local hint = hint_for(offer)
  if not vim.deep_equal(hint, shown.hint) then
    shown.hint = hint
    draw_hint(hint)
  end
  return true
end

return M
