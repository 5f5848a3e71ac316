-- The extmarks that make the buffer look as it will once a suggestion is accepted.
local closers = require('bonk.completion.closers')
local viewport = require('bonk.completion.viewport')

local api, expand_tabs, width = vim.api, viewport.expand_tabs, viewport.width
local M = {}

M.NAMESPACE = api.nvim_create_namespace('bonk')
local GROUP = 'BonkGhost'
local BEFORE_HINTS = 1 -- inline text at one column is drawn from the lowest priority up

---@param cursor bonk.Cursor
---@param offset integer bytes after the cursor
---@param options vim.api.keyset.set_extmark
local function mark(cursor, offset, options)
  api.nvim_buf_set_extmark(cursor.buf, M.NAMESPACE, cursor.row, #cursor.before + offset, options)
end

---Draws the cursor's line where text is only added: inline, around the closers that the buffer has already.
---@param cursor bonk.Cursor
---@param line string
---@param copies bonk.CloserCopy[] those on this line
local function draw_between(cursor, line, copies)
  local from = 1
  for index = 0, #copies do
    local to = copies[index + 1] and copies[index + 1].in_text - 1 or #line
    if from <= to then
      local chunks = { { expand_tabs(line:sub(from, to), cursor.before .. line:sub(1, from - 1)), GROUP } }
      mark(
        cursor,
        index,
        { virt_text = chunks, virt_text_pos = 'inline', hl_mode = 'combine', priority = BEFORE_HINTS }
      )
    end
    from = to + 2
  end
end

---Draws the cursor's line where text also goes away: over the old text, because a mark can't remove columns.
---@param remainder bonk.Remainder
---@param line string
---@param tail string what follows `line`
local function draw_over(remainder, line, tail)
  local cursor, chunks = remainder.cursor, {}
  local new = cursor.before:sub(1, #cursor.before - #remainder.erased)
  for _, part in ipairs({ { remainder.retyped }, { line, GROUP }, { tail } }) do
    if part[1] ~= '' then
      table.insert(chunks, { expand_tabs(part[1], new), part[2] })
      new = new .. part[1]
    end
  end
  local growth = width(new) - width(cursor.before .. cursor.after)
  if growth < 0 then
    table.insert(chunks, { (' '):rep(-growth) })
  elseif growth > 0 then -- moves the count, and other plugins' text, out of the way
    mark(cursor, #cursor.after, { virt_text = { { (' '):rep(growth) } }, virt_text_pos = 'inline' })
  end
  mark(cursor, -#remainder.erased, { virt_text = chunks, virt_text_pos = 'overlay' })
end

---@param remainder bonk.Remainder
---@param line string the first line of its text
---@return integer width of the line up to the end of the suggestion's part
---@return integer? moved the offset after the cursor of the text that accepting moves to a later line
function M.draw_first_line(remainder, line)
  local cursor, is_whole = remainder.cursor, line == remainder.text
  local copies = closers.find_copies(remainder.replaced, remainder.text)
  local line_width = width(cursor.before:sub(1, #cursor.before - #remainder.erased) .. remainder.retyped .. line)
  if remainder.erased ~= '' or #copies < #remainder.replaced then
    draw_over(remainder, line, is_whole and cursor.after:sub(#remainder.replaced + 1) or '')
    return line_width
  end
  copies = vim.tbl_filter(function(copy)
    return copy.in_text <= #line
  end, copies)
  draw_between(cursor, line, copies)
  return line_width, not is_whole and #copies or nil
end

---@param remainder bonk.Remainder
---@param lines string[] the lines of its text after the first, or as many as show
---@param is_all boolean whether the last line is among them, which the rest of the cursor's line moves to
---@param moved? integer as returned by `draw_first_line`
function M.draw_later_lines(remainder, lines, is_all, moved)
  local cursor, tail = remainder.cursor, remainder.cursor.after:sub(#remainder.replaced + 1)
  local rows = vim.tbl_map(function(line)
    return { { expand_tabs(line, ''), GROUP } }
  end, lines)
  if is_all and tail ~= '' then
    table.insert(rows[#rows], { expand_tabs(tail, lines[#lines]) })
  end
  if is_all and moved and moved < #cursor.after then
    local blanks = (' '):rep(width(cursor.after:sub(moved + 1)))
    mark(cursor, moved, { virt_text = { { blanks } }, virt_text_pos = 'overlay' })
  end
  mark(cursor, 0, { virt_lines = rows })
end

return M
