-- Shows the problems that a review found as diagnostics on their lines.
local M = {}

local NAMESPACE = vim.api.nvim_create_namespace('bonk.problems')
vim.diagnostic.config({ virtual_text = true, signs = true }, NAMESPACE)

---@class bonk.ProblemMark
---@field line integer from 1
---@field text string

---Replaces the problems that are marked in a buffer.
---@param buf integer
---@param marks bonk.ProblemMark[]
function M.show(buf, marks)
  local diagnostics = vim.tbl_map(function(mark)
    local row = math.max(0, math.min(mark.line, vim.api.nvim_buf_line_count(buf)) - 1)
    local line = vim.api.nvim_buf_get_lines(buf, row, row + 1, false)[1] or ''
    return {
      lnum = row,
      col = #line:match('^%s*'),
      end_col = #line,
      message = mark.text,
      severity = vim.diagnostic.severity.WARN,
      source = 'bonk',
    }
  end, marks)
  vim.diagnostic.set(NAMESPACE, buf, diagnostics)
end

---@param buf? integer every buffer, by default
function M.clear(buf)
  if not buf or vim.api.nvim_buf_is_valid(buf) then
    vim.diagnostic.reset(NAMESPACE, buf)
  end
end

return M
