-- Shows as much of a suggestion as there is room for, with a count of the lines that don't show.
local config = require('bonk.config')
local marks = require('bonk.completion.marks')
local menu = require('bonk.completion.menu')
local viewport = require('bonk.completion.viewport')

local api = vim.api
local M = {}

local COUNT_NAMESPACE, COUNT_GROUP = api.nvim_create_namespace('bonk.count'), 'BonkCount'
local HIGHEST_PRIORITY = 65535 -- draws the count after inlay hints, and over other virtual text

---@type { buf: integer, layout: table }?
local drawn

---@param force? boolean also replace what the user or a colour scheme has defined
function M.define_highlights(force)
  local look = config.options.highlights.ghost_text
  local definition = type(look) == 'table' and look or { link = look }
  api.nvim_set_hl(0, 'BonkGhost', vim.tbl_extend('keep', definition, { default = look == 'Comment' and not force }))
  api.nvim_set_hl(0, COUNT_GROUP, { link = 'DiagnosticInfo', default = true })
end

---Draws the count after the cursor's line, or else where it can be seen: at the right edge, or ahead of the ghost text.
---@param cursor bonk.Cursor
---@param hidden integer lines that don't show
---@param cut integer lines whose end doesn't show
---@param room integer the free columns after the cursor's line
local function draw_count(cursor, hidden, cut, room)
  local parts = {}
  for _, count in ipairs({ { '+%d line%s', hidden }, { '%d line%s cut off', cut } }) do
    if count[2] > 0 then
      table.insert(parts, count[1]:format(count[2], count[2] == 1 and '' or 's'))
    end
  end
  if #parts == 0 then
    return
  end
  local label, col, position = '  ' .. table.concat(parts, ', '), #cursor.before + #cursor.after, 'inline'
  local priority = HIGHEST_PRIORITY
  if #label > room and cursor.before == '' then
    label, col, priority = vim.trim(label) .. '  ', 0, 0
  elseif #label > room then
    -- A mark left of the cursor stays on the cursor's row when the line wraps. Neovim may end that row with "@@@".
    label, col, position = label .. '   ', #cursor.before - 1, 'right_align'
  end
  local options = { virt_text = { { label, COUNT_GROUP } }, virt_text_pos = position, priority = priority }
  api.nvim_buf_set_extmark(cursor.buf, COUNT_NAMESPACE, cursor.row, col, options)
end

---@return { view: bonk.Viewport, has_menu: boolean } layout what decides how many lines show
local function current_layout()
  return { view = viewport.measure(), has_menu = menu.is_open() }
end

---@param buf integer
---@return boolean
function M.is_drawn_in(buf)
  return drawn ~= nil and drawn.buf == buf
end

---Whether a menu, a floating window, scrolling or resizing calls for drawing again.
---@return boolean
function M.is_outdated()
  return drawn ~= nil and not vim.deep_equal(drawn.layout, current_layout())
end

function M.clear()
  if drawn and api.nvim_buf_is_valid(drawn.buf) then
    api.nvim_buf_clear_namespace(drawn.buf, marks.NAMESPACE, 0, -1)
    api.nvim_buf_clear_namespace(drawn.buf, COUNT_NAMESPACE, 0, -1)
  end
  drawn = nil
end

---@param remainder bonk.Remainder
function M.draw(remainder)
  M.clear()
  local cursor, lines = remainder.cursor, vim.split(remainder.text, '\n', { plain = true })
  local first_width, moved = marks.draw_first_line(remainder, lines[1])
  drawn = { buf = cursor.buf, layout = current_layout() }
  menu.suppress_previews(M.is_drawn_in)

  local view, has_menu = drawn.layout.view, drawn.layout.has_menu
  local line = viewport.measure_line(cursor)
  local right_edge = view.scrolled + view.width
  local is_first_cut = first_width > right_edge and (not vim.wo.wrap or remainder.erased ~= '')
    or line.wrapped_rows > 0 and (has_menu or not viewport.is_free(view, line.wrapped_rows, view.width))
  local below, cut = {}, is_first_cut and 1 or 0
  for index = 2, has_menu and 1 or #lines do
    local width = viewport.width(lines[index])
    if not viewport.is_free(view, line.wrapped_rows + line.virtual_rows + index - 1, width) then
      break
    end
    table.insert(below, lines[index])
    cut = cut + (width > view.width and 1 or 0)
  end
  local hidden = #lines - 1 - #below
  if #below > 0 then
    marks.draw_later_lines(remainder, below, hidden == 0, moved)
  end
  draw_count(cursor, hidden, cut, right_edge - line.width)
end

return M
