-- Keeps the server's copy of each buffer current.
--
-- Neovim's own sync gives all unnamed buffers one URI, misses a rename until the next write, and copies the list of
-- lines on each key. Here a change only widens a span of lines, which is sent before the next request.
local buffers = require('bonk.buffers')
local client = require('bonk.client')
local compat = require('bonk.compat')

local api = vim.api
local M = {}

---@class bonk.Document
---@field uri string
---@field name string
---@field filetype string
---@field version integer of the text that the server holds
---@field sent_lines integer how many lines the server holds
---@field lines integer how many the buffer should hold, going by the reported changes
---@field changed? { above: integer, below: integer } how many lines at each end are as they were sent

---@type table<integer, bonk.Document>
local documents = {}

---Called during each change to a buffer that the server has.
---@type fun(buf: integer)
M.on_change = function() end

---@return string text without stray CRs, which LSP would count as line ends
local function read(buf, first, last)
  local lines = api.nvim_buf_get_lines(buf, first, last, true)
  table.insert(lines, '')
  local text = table.concat(lines, '\n')
  return text:find('\r', 1, true) and (text:gsub('\r\n', '\n'):gsub('\r', ' ')) or text
end

---@param buf integer
local function close(buf)
  client.notify('textDocument/didClose', { textDocument = { uri = documents[buf].uri } })
  documents[buf] = nil
end

---@param buf integer
---@param document bonk.Document
local function watch(buf, document)
  api.nvim_buf_attach(buf, false, {
    on_lines = function(_, _, _, first, last, new_last)
      local changed = document.changed or { above = math.huge, below = math.huge }
      changed.above, changed.below = math.min(changed.above, first), math.min(changed.below, document.lines - last)
      document.changed, document.lines = changed, document.lines + new_last - last
      M.on_change(buf)
      return documents[buf] ~= document
    end,
    on_reload = function()
      document.changed = { above = 0, below = 0 }
    end,
    on_detach = function()
      if documents[buf] == document then
        close(buf)
      end
    end,
  })
end

---@param buf integer
---@param server vim.lsp.Client
local function open(buf, server)
  local name, filetype, lines = api.nvim_buf_get_name(buf), vim.bo[buf].filetype, api.nvim_buf_line_count(buf)
  local uri = name == '' and 'untitled:Untitled-' .. buf or vim.uri_from_bufnr(buf)
  local version = vim.b[buf].changedtick
  documents[buf] = { uri = uri, version = version, name = name, filetype = filetype, sent_lines = lines, lines = lines }
  watch(buf, documents[buf])
  client.notify('bonk/didChangeWorkingFolder', { uri = vim.uri_from_fname(vim.fn.getcwd()) })
  client.notify('textDocument/didOpen', {
    textDocument = { uri = uri, languageId = filetype, version = version, text = read(buf, 0, lines) },
  })
  if name ~= '' then -- so that :lsp restart and lists of the buffer's clients include bonk
    compat.set_attached(buf, server.id, true)
  end
end

---@param buf integer
---@param document bonk.Document
local function send_change(buf, document)
  local lines, above, below = api.nvim_buf_line_count(buf), document.changed.above, document.changed.below
  if lines ~= document.lines or below < 0 then -- an emptied buffer keeps a line that no change reports
    above, below = 0, 0
  end
  local from, to = { line = above, character = 0 }, { line = document.sent_lines - below, character = 0 }
  document.changed, document.lines, document.sent_lines = nil, lines, lines
  document.version = vim.b[buf].changedtick
  client.notify('textDocument/didChange', {
    textDocument = { uri = document.uri, version = document.version },
    contentChanges = { { range = { start = from, ['end'] = to }, text = read(buf, above, lines - below) } },
  })
end

---Opens, updates, renames or closes the server's copy, whichever the buffer calls for.
---@param buf integer
function M.sync(buf)
  local wanted = api.nvim_buf_is_loaded(buf) and not buffers.why_skipped(buf)
  local server, document = client.get(), documents[buf]
  if not server then
    return wanted and client.start()
  end
  if document then
    if wanted and document.name == api.nvim_buf_get_name(buf) and document.filetype == vim.bo[buf].filetype then
      return document.changed and send_change(buf, document)
    end
    close(buf)
    compat.set_attached(buf, server.id, false)
  end
  if wanted then
    open(buf, server)
  end
end

---Syncs the buffers that the user has opened.
function M.sync_all()
  for _, buf in ipairs(api.nvim_list_bufs()) do
    if documents[buf] or vim.bo[buf].buflisted then
      M.sync(buf)
    end
  end
end

---Sends every buffer to a server that has just started.
function M.resend_all()
  documents = {}
  M.sync_all()
end

---@param uri string
---@return integer? buf nil if the server does not have it
function M.buffer_of(uri)
  for buf, document in pairs(documents) do
    if vim.uri_decode(document.uri) == vim.uri_decode(uri) then
      return buf
    end
  end
end

---@param buf? integer
---@return integer? version of the server's copy; nil unless that copy is up to date
function M.version_of(buf)
  local document = documents[buf]
  return document and not document.changed and document.version or nil
end

---Sends what the server has not seen yet, and returns the cursor's position as LSP counts it.
---@return lsp.TextDocumentPositionParams? params nil if the server does not have this buffer
function M.at_cursor()
  local current = api.nvim_get_current_buf()
  for _, buf in ipairs(vim.tbl_keys(documents)) do
    if buf ~= current and documents[buf].changed then
      M.sync(buf)
    end
  end
  M.sync(current)
  if client.get() and documents[current] then
    local row, col = unpack(api.nvim_win_get_cursor(0))
    local character = compat.utf16_length(api.nvim_get_current_line():sub(1, col))
    return { textDocument = { uri = documents[current].uri }, position = { line = row - 1, character = character } }
  end
end

return M
