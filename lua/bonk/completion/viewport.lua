-- Measures how much room the current window has for ghost text.
local api = vim.api
local M = {}

---@param text string
---@return integer columns
function M.width(text)
  return vim.fn.strdisplaywidth((text:gsub('%z', '^@')))
end

---Turns tabs into spaces, because virtual text ignores 'tabstop'.
---@param text string
---@param before string what stands to its left on the line
---@return string
function M.expand_tabs(text, before)
  return (
    text:gsub('()\t', function(at)
      local left = before .. text:sub(1, at - 1)
      return (' '):rep(M.width(left .. '\t') - M.width(left))
    end)
  )
end

---@return integer[] windows the floating windows on the screen, other than the current one
function M.floats()
  local current = api.nvim_get_current_win()
  return vim.tbl_filter(function(win)
    local float = api.nvim_win_get_config(win)
    return win ~= current and float.relative ~= '' and not float.hide
  end, api.nvim_tabpage_list_wins(0))
end

---@class bonk.Viewport
---@field width integer the columns for text
---@field scrolled integer the columns that are scrolled out on the left
---@field rows_below integer the rows under the cursor's row
---@field floats { top: integer, bottom: integer, left: integer }[] rows from the cursor's, and columns from the text's

---@return bonk.Viewport
function M.measure()
  local cursor_row, info = vim.fn.winline(), vim.fn.getwininfo(api.nvim_get_current_win())[1]
  local top, left = info.winrow - 1 + info.winbar + cursor_row - 1, info.wincol - 1 + info.textoff
  local floats, own_level = {}, api.nvim_win_get_config(0).zindex or 0
  for _, win in ipairs(M.floats()) do
    local float, row, col = api.nvim_win_get_config(win), unpack(api.nvim_win_get_position(win))
    local border = type(float.border) == 'table' and 2 or 0
    if float.zindex >= own_level and col + float.width + border > left then
      table.insert(floats, { top = row - top, bottom = row - top + float.height + border - 1, left = col - left })
    end
  end
  local scrolled = vim.fn.winsaveview().leftcol
  return {
    width = info.width - info.textoff,
    scrolled = scrolled,
    rows_below = info.height - cursor_row,
    floats = floats,
  }
end

---Measures the cursor's line with its virtual text, bonk's and other plugins'.
---@param cursor bonk.Cursor
---@return { width: integer, wrapped_rows: integer, virtual_rows: integer } size the rows are those under the cursor's
function M.measure_line(cursor)
  local function height(end_vcol)
    local span = { start_row = cursor.row, end_row = cursor.row, start_vcol = 0, end_vcol = end_vcol }
    return api.nvim_win_text_height(0, span).all
  end
  local width, virtual_rows = M.width(cursor.before .. cursor.after), 0
  local marks = api.nvim_buf_get_extmarks(cursor.buf, -1, { cursor.row, 0 }, { cursor.row, -1 }, { details = true })
  for _, mark in ipairs(marks) do
    local details = mark[4]
    virtual_rows = virtual_rows + (details.virt_lines_above and 0 or #(details.virt_lines or {}))
    for _, chunk in ipairs(details.virt_text_pos == 'inline' and details.virt_text or {}) do
      width = width + M.width(chunk[1])
    end
  end
  return { width = width, wrapped_rows = height() - height(M.width(cursor.before) + 1), virtual_rows = virtual_rows }
end

---@param view bonk.Viewport
---@param row integer counted from the cursor's
---@param width integer of the text on that row
---@return boolean is_free whether the row is in the window, and no floating window covers the text
function M.is_free(view, row, width)
  return row <= view.rows_below
    and not vim.iter(view.floats):any(function(float)
      return float.top <= row and row <= float.bottom and float.left < math.min(width, view.width)
    end)
end

return M
