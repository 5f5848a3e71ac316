-- Works out the syntax colours that lines would have if they were in a buffer.
local api = vim.api
local M = {}

-- These limits keep the editor from waiting on a large buffer or change. Text beyond them is drawn without colours.
local CONTEXT_LINES, MAX_LINES, MAX_COLUMNS = 40, 150, 240

---@alias bonk.Colours table<integer, string>[] for each line, the highlight group of each byte that has one

---@param filetype string
---@param lines string[]
---@param first integer the lines to colour are those after this many
---@param colours bonk.Colours filled in
local function by_tree_sitter(filetype, lines, first, colours)
  local language, text = vim.treesitter.language.get_lang(filetype) or filetype, table.concat(lines, '\n')
  local root = vim.treesitter.get_string_parser(text, language):parse()[1]:root()
  local query = assert(vim.treesitter.query.get(language, 'highlights'))
  for id, node in query:iter_captures(root, text, first, first + #colours) do
    local name, top, left, bottom, right = query.captures[id], node:range()
    if not (name:find('^_') or name:find('spell$') or name == 'conceal') then
      for row = math.max(top, first), math.min(bottom, first + #colours - 1) do
        for byte = row == top and left + 1 or 1, math.min(row == bottom and right or #lines[row + 1], MAX_COLUMNS) do
          colours[row - first + 1][byte] = ('@%s.%s'):format(name, language)
        end
      end
    end
  end
end

---@type table<string, integer> a hidden buffer for each 'syntax', so that its file is read once
local scratch_buffers = {}

---@param syntax string
---@param lines string[]
---@param first integer
---@param colours bonk.Colours
local function by_syntax_file(syntax, lines, first, colours)
  local buf = scratch_buffers[syntax]
  if not (buf and api.nvim_buf_is_loaded(buf)) then
    buf = api.nvim_create_buf(false, true)
    scratch_buffers[syntax], vim.bo[buf].undolevels, vim.bo[buf].syntax = buf, -1, syntax
  end
  api.nvim_buf_set_lines(buf, 0, -1, true, lines)
  local normal = vim.fn.hlID('Normal')
  api.nvim_buf_call(buf, function()
    for index, groups in ipairs(colours) do
      for byte = 1, math.min(#lines[first + index], MAX_COLUMNS) do
        local id = vim.fn.synID(first + index, byte, 1)
        local is_plain = id == 0 or vim.fn.synIDtrans(id) == normal -- Normal's background would cover the diff's
        groups[byte] = not is_plain and vim.fn.synIDattr(id, 'name') or nil
      end
    end
  end)
end

---Uses what colours the buffer itself: its syntax file, or else tree-sitter. With neither, there are no colours.
---@param buf integer
---@param change bonk.LineChange
---@return bonk.Colours colours of the new lines
function M.of(buf, change)
  local lines = api.nvim_buf_get_lines(buf, math.max(0, change.row - CONTEXT_LINES), change.row, false)
  -- A parser does best from the start of a top-level statement.
  while change.row > CONTEXT_LINES and lines[1] and not lines[1]:find('^[%a@]') do
    table.remove(lines, 1)
  end
  local first, below, colours = #lines, change.row + #change.old, {}
  for index = 1, math.min(#change.new, MAX_LINES) do
    lines[first + index], colours[index] = change.new[index], {}
  end
  vim.list_extend(lines, api.nvim_buf_get_lines(buf, below, below + CONTEXT_LINES, false))
  local syntax = vim.bo[buf].syntax
  if syntax ~= '' and not vim.treesitter.highlighter.active[buf] then
    by_syntax_file(syntax, lines, first, colours)
  else
    pcall(by_tree_sitter, vim.bo[buf].filetype, lines, first, colours) -- fails if there is no parser
  end
  return colours
end

return M
